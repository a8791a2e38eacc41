"""What is around every screen: the menu, the Run button, and the progress of a study."""

import math
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nicegui import ui

from esehe.common.errors import InputError
from esehe.fleet.scenario.model import Scenario
from esehe.report.parts import colours
from esehe.serve.parts.elements import alert, box, button, icon_button, text
from esehe.serve.parts.form import Form
from esehe.serve.state.jobs import Job
from esehe.serve.state.session import Session
from esehe.serve.state.settings import named_in
from esehe.serve.state.survey import TABLES
from esehe.serve.words.language import LANGUAGES, language, said, t
from esehe.serve.words.names import long_name_of

TICK_S = 0.25
LANGUAGE_COOKIE = "esehe-language"


def result_address(name: str) -> str:
    return f"/results/{quote(name, safe='')}"


def study_name(kind: str) -> str:
    names = {
        "run": t("Annual run"),
        "compare": t("Compare topologies"),
        "size": t("Sizing"),
        "sensitivity": t("Sensitivity"),
        "equalize": t("SOC equalization"),
        "transient": t("Transient"),
        "stability": t("Stability"),
    }
    return names.get(kind, kind)


class Frame:
    """One open page. A screen puts its content into `main`."""

    def __init__(self, session: Session, here: str, title: str) -> None:
        self.session, self.form = session, Form(session.draft, session.workspace)
        self.after_run: Callable[[str], Any] | None = None
        """Given the name of a run that was started here. Unset: its page is opened."""
        self._job = session.jobs.running
        self._then: Callable[[str], Any] | None = None
        ui.page_title(f"{title} · esehe")
        ui.colors(primary=colours.BLUE, negative="#b3380a")
        ui.add_css(resources.files("esehe.serve").joinpath("page.css").read_text("utf-8"))
        ui.query("html").props(f"lang={language()}")
        with box("top"):
            self._menu(here)
            self._progress()
            self._notice = box("notice")
        self.main = box("screen")
        ui.on_exception(lambda: self.tell(t("Something went wrong. The terminal has the details.")))
        ui.timer(TICK_S, self._tick)
        self._tick()

    def start(
        self,
        study: str,
        scenario: Scenario | None = None,
        then: Callable[[str], Any] | None = None,
        **arguments: Any,
    ) -> None:
        """Start a study of a scenario, or of the draft. `then` is given its result's name."""
        self.dismiss()
        draft = self.session.draft
        if scenario is None and draft.refused:
            key, bad = next(iter(draft.refused.items()))
            name = long_name_of(key)
            self.tell(
                t("Correct “{name}” first. {why}", name=name, why=said(bad.message)), "/plant"
            )
            return
        try:
            self._job = self.session.jobs.start(study, scenario or draft.scenario, **arguments)
        except InputError as error:
            self.tell(str(error))
            return
        self._then = then or (lambda name: ui.navigate.to(result_address(name)))
        self._tick()

    def tell(self, message: str, address: str = "", kind: str = "error") -> None:
        """A message that stays under the menu until it is closed."""
        self._notice.clear()
        with self._notice, box(f"inner {kind}"):
            alert(self.session.workspace.shortened(message), kind)
            if address:
                ui.link(t("Open"), address)
            icon_button("close", t("Close"), self._notice.clear)

    def dismiss(self) -> None:
        self._notice.clear()

    def _menu(self, here: str) -> None:
        screens = {
            "/": t("Supply"),
            "/plant": t("Plant"),
            "/studies": t("Studies"),
            "/results": t("Results"),
        }
        with box("menu", "header"):
            text("esehe", "brand", "span")
            with box(tag="nav"):
                for address, name in screens.items():
                    link = ui.link(name, address)
                    if address == here:
                        link.props("aria-current=page")
            other = next(name for name in LANGUAGES if name != language())
            switch = f"document.cookie = '{LANGUAGE_COOKIE}={other}; path=/; max-age=31536000'"
            ui.button(LANGUAGES[other], color="grey-8").props("flat no-caps").on(
                "click", js_handler=f"() => {{ {switch}; location.reload(); }}"
            )
            self._run = button(
                t("Run"), lambda: self.start("run", then=self.after_run), "play_arrow", main=True
            )

    def _progress(self) -> None:
        with box("job").props("role=status") as self._bar, box("inner"):
            self._what = text("", "what", "span")
            self._fraction = ui.linear_progress(show_value=False, size="6px").props("rounded")
            self._left = text("", "left", "span")
            button(t("Cancel"), self.session.jobs.cancel).props("dense padding='2px 14px'")

    def _tick(self) -> None:
        self.form.catch_up()
        running = self.session.jobs.running
        self._bar.visible = running is not None
        self._run.enabled = running is None
        if running:
            self._what.text = study_name(running.study)
            self._fraction.value = round(running.fraction, 3)
            self._left.text = _state_of(running)
        if self._job and self._job.ended:
            job, then, self._job, self._then = self._job, self._then, None, None
            self._finish(job, then)
        self._job = self._job or running

    def _finish(self, job: Job, then: Callable[[str], Any] | None) -> None:
        study = study_name(job.study)
        if job.error:
            files = (self.session.draft.values.get(f"{name}.file") for name in TABLES)
            names = tuple(Path(file).name for file in files if file)
            # A supply's question is asked on its screen; any other setting is found by search.
            keys = named_in(job.error)
            field = f"/plant?find={keys[-1]}" if keys else ""
            self.tell(job.error, "/" if job.error.startswith(names) else field)
        elif job.result is None:
            self.tell(t("{study} was cancelled.", study=study), kind="note")
        elif then:
            then(job.result)
        else:
            self.tell(t("{study} has finished.", study=study), result_address(job.result), "note")


def _state_of(job: Job) -> str:
    if job.compiling:
        return t("Compiling the simulation, once for each kind of run. It takes under a minute.")
    if not job.fraction:
        return t("Starting")
    done, left_s = f"{100 * job.fraction:.0f} %", job.seconds_left()
    if left_s is None:
        return done
    left = f"{math.ceil(left_s / 60)} min" if left_s > 90 else f"{5 * math.ceil(left_s / 5)} s"
    return t("{done}, about {left} left", done=done, left=left)
