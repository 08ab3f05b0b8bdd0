"""A beets plugin that fills `bpm`. It takes the options of the autobpm plugin, and `detector`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from beets import plugins, ui

_NO_EFFECT = ("hop_length", "trim")  # on a tempo


class BeatscalePlugin(plugins.BeetsPlugin):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.config.add(
            {
                "auto": True,
                "force": False,
                "overwrite": False,  # the older name of `force`
                "quiet": False,
                "beat_track_kwargs": {},
                "detector": "auto",
            }
        )
        if self.config["auto"].get(bool):
            self.import_stages = [self._on_import]

    def commands(self) -> list[Any]:
        command = ui.Subcommand("beatscale", help="find the tempo of items, and set their bpm")
        add = command.parser.add_option
        add("-f", "--force", action="store_true", help="replace an existing bpm")
        add("-q", "--quiet", action="store_true", help="say nothing of items that have a bpm")
        command.func = self._on_command
        return [command]

    def _on_command(self, library: Any, flags: Any, query: list[str]) -> None:
        self._fill(library.items(query), ui.should_write(), flags.force, flags.quiet)

    def _on_import(self, _session: Any, task: Any) -> None:
        self._fill(task.imported_items(), write=False)  # the importer writes the files next

    def _options(self) -> dict[str, Any]:
        from beatscale.batch import check_detect_options
        from beatscale.compat.tempo import tempo_options

        hints = self.config["beat_track_kwargs"].flatten()
        try:
            options = tempo_options(**{k: v for k, v in hints.items() if k not in _NO_EFFECT})
            options["detector"] = self.config["detector"].as_str()
            check_detect_options(options)
        except (TypeError, ValueError) as error:
            raise ui.UserError(f"beatscale: {error}") from None
        return options

    def _fill(
        self, items: Iterable[Any], write: bool, force: bool = False, quiet: bool = False
    ) -> None:
        # Here, so that other beets commands do not wait for NumPy.
        from beatscale import detect_many
        from beatscale.errors import describe

        force = force or self.config["force"].get(bool) or self.config["overwrite"].get(bool)
        wanted = []
        for item in items:
            if force or not item.bpm:
                wanted.append(item)
            elif not (quiet or self.config["quiet"].get(bool)):
                self._log.info("{0} keeps its bpm of {1}", item, item.bpm)
        found = detect_many([os.fsdecode(item.path) for item in wanted], **self._options())
        for item, (path, result) in zip(wanted, found, strict=True):
            if isinstance(result, Exception):
                self._log.error("{0}", describe(result, path))
            elif result.tempo is None:
                self._log.info("{0} has no beat", item)
            else:
                item.bpm = round(result.tempo)
                self._log.info("{0} gets a bpm of {1}", item, item.bpm)
                if write:
                    item.try_write()
                item.store()
