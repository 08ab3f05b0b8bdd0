"""A beets plugin that fills `bpm`. It takes the options of the autobpm plugin, and `detector`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any

from beets import config, plugins, ui, util
from mediafile import MediaFile, UnreadableFileError

# Arguments of librosa's beat_track that shape its beats, and leave the tempo much as it is.
_IGNORED_HINTS = ("hop_length", "sparse", "tightness", "trim", "units")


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
        self._unwritten: set[int] = set()  # the ids of imported items that we gave a bpm
        if self.config["auto"].get(bool):
            self.import_stages = [self._on_import]
            self.register_listener("import_task_files", self._on_files_placed)

    def commands(self) -> list[Any]:
        command = ui.Subcommand("beatscale", help="find the tempo of items, and set their bpm")
        add = command.parser.add_option
        add("-f", "--force", action="store_true", help="replace an existing bpm")
        add("-q", "--quiet", action="store_true", help="say nothing of items that have a bpm")
        command.func = self._on_command
        return [command]

    def _on_command(self, library: Any, flags: Any, query: list[str]) -> None:
        for item in self._fill(library.items(query), flags.force, flags.quiet):
            if ui.should_write():
                item.try_write()
            item.store()

    def _on_import(self, _session: Any, task: Any) -> None:
        try:
            for item in self._fill(task.imported_items()):
                item.store()
                self._unwritten.add(item.id)
        except ui.UserError as error:  # a mistake in our settings must not stop an import
            self._log.error("{0}", str(error).removeprefix("beatscale: "))

    def _on_files_placed(self, task: Any, **_: Any) -> None:
        """The importer writes no file that it takes as it is, so those still lack their bpm.

        This waits until the files are in the library, so that copying leaves the originals alone.
        """
        for item in task.imported_items():
            if item.id in self._unwritten and config["import"]["write"].get(bool):
                self._write_bpm(item)
            self._unwritten.discard(item.id)

    def _write_bpm(self, item: Any) -> None:
        """Unlike `item.write`, this leaves the file's other fields as they are."""
        try:
            file = MediaFile(util.syspath(item.path), id3v23=config["id3v23"].get(bool))
            if file.bpm == item.bpm:
                return
            file.bpm = item.bpm
            file.save()
            item.mtime = item.current_mtime()
        except (UnreadableFileError, OSError) as error:
            self._log.error("cannot write the bpm of {0}: {1}", item, error)
            return
        plugins.send("after_write", item=item, path=item.path)
        item.store()

    def _options(self) -> dict[str, Any]:
        from beatscale.batch import check_detect_options
        from beatscale.compat.tempo import tempo_options

        hints = self.config["beat_track_kwargs"].flatten()
        try:
            options = tempo_options(**{k: v for k, v in hints.items() if k not in _IGNORED_HINTS})
            options["detector"] = self.config["detector"].as_str()
            check_detect_options(options)
        except (TypeError, ValueError) as error:
            raise ui.UserError(f"beatscale: {error}") from None
        return options

    def _fill(
        self, items: Iterable[Any], force: bool = False, quiet: bool = False
    ) -> Iterator[Any]:
        """Yields the items that got a bpm, which is not yet stored."""
        # Imported late, so that other beets commands do not wait for NumPy.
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
                yield item
