"""Merging into a DJ's own collection, read back by pyrekordbox and traktor-nml-utils."""

import dataclasses
import json
import os
import re
from xml.etree import ElementTree

import pytest
from pyrekordbox.rbxml import RekordboxXml
from traktor_nml_utils import TraktorCollection
from traktor_nml_utils.models.collection import Nml

from beatscale import export
from beatscale.cli import main
from beatscale.core import limits

from ..dj.results import bars, on_grid
from ..support.tools import EXAMPLE

RESULT, SLOWER = on_grid((120, bars(4, 4))), on_grid((90, bars(4, 4)))
SONG, NEW = "/Users/dj/Café & Co.flac", "/Users/dj/new <1>.flac"
URL = "file://localhost/Users/dj/Caf%c3%a9%20&amp;%20Co.flac"
TEMPO = '<TEMPO Inizio="0.100" Bpm="99.00" Metro="4/4" Battito="1"/>'
MARKER = (
    '<CUE_V2 NAME="AutoGrid" DISPL_ORDER="0" TYPE="4" START="100.0" LEN="0" REPEATS="-1" '
    'HOTCUE="-1"><GRID BPM="99.0"></GRID></CUE_V2>'
)
XML = f"""<?xml version="1.0" encoding="UTF-8"?>\r
<!-- before --><DJ_PLAYLISTS Version="1.0.0" xmlns:my="urn:mine">\r
  <PRODUCT Name="rekordbox" Version="6.8.0" Company="AlphaTheta"/>\r
  <COLLECTION Entries="1">\r
    <TRACK TrackID="1" Name='a > AverageBpm="1" é' Rating="255" my:x="1" AverageBpm="99.00"\r
           Location="{URL}">\r
      {TEMPO}<!-- inside -->\r
      <POSITION_MARK Name="drop" Type="0" Start="45.2" Num="0"/>\r
    </TRACK>\r
  </COLLECTION>\r
  <PLAYLISTS><NODE Type="0" Name="ROOT" Count="1">\r
    <NODE Name="Friday" Type="1" KeyType="0" Entries="2"><TRACK Key="1"/><TRACK Key="2"/></NODE>\r
  </NODE></PLAYLISTS>\r
</DJ_PLAYLISTS><?after this?>"""
KEY = "Macintosh HD/:Users/:dj/:Café &amp; Co.flac"
NML = f"""<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<NML VERSION="20"><HEAD COMPANY="www.native-instruments.com" PROGRAM="Traktor"></HEAD>
<COLLECTION ENTRIES="1"><ENTRY MODIFIED_DATE="2024/4/25" TITLE="Song"><LOCATION \
DIR="/:Users/:dj/:" FILE="Café &amp; Co.flac" VOLUME="Macintosh HD" VOLUMEID="f08d"></LOCATION>
<INFO RANKING="255"></INFO><!-- inside -->
<TEMPO BPM="99.000000" BPM_QUALITY="100.000000"></TEMPO>
{MARKER}
<CUE_V2 NAME="drop" DISPL_ORDER="0" TYPE="0" START="9.0" LEN="0" REPEATS="-1" HOTCUE="1"></CUE_V2>
</ENTRY>
</COLLECTION>
<PLAYLISTS><NODE TYPE="FOLDER" NAME="$ROOT"><SUBNODES COUNT="1"><NODE TYPE="PLAYLIST" \
NAME="Friday"><PLAYLIST ENTRIES="1" TYPE="LIST" UUID="ab"><ENTRY><PRIMARYKEY TYPE="TRACK" \
KEY="{KEY}"></PRIMARYKEY></ENTRY></PLAYLIST></NODE></SUBNODES></NODE></PLAYLISTS>
</NML>
"""
both = pytest.mark.parametrize("text", [XML, NML], ids=["rekordbox", "traktor"])


class Folder:
    def __init__(self, path):
        self.path = path

    def put(self, text, encoding="utf-8"):
        self.out = self.path / ("c.nml" if "<NML" in text else "c.xml")
        self.out.write_bytes(text.encode(encoding))

    def merge(self, tracks, *flags, options=None):
        lines = [
            json.dumps({"path": path, "options": (options or {}).get(path, {}), **result.to_dict()})
            for path, result in tracks.items()
        ]
        (self.path / "scan.jsonl").write_text("\n".join(lines))
        return main(["export", str(self.path / "scan.jsonl"), "-o", str(self.out), *flags])

    def grids(self):
        """The tempi of each track's marks."""
        return [
            [float(m.get("Bpm")) for m in track.iter("TEMPO") if m.get("Bpm")]
            + [float(m.get("BPM")) for m in track.iter("GRID")]
            for track in ElementTree.parse(self.out).find("COLLECTION")
        ]

    def copies(self):
        return {path.name: path.read_bytes() for path in self.path.glob("*.bak")}


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def only_grew(old, new):
    """Whether all of the old text is still there in order, but for its counts."""
    rest = iter(re.findall(r"<[^<]*?>|\s", re.sub(r'(?i)(entries|count)="\d+"', "", new)))
    return all(
        part in rest
        for part in re.findall(r"<[^<]*?>|\s", re.sub(r'(?i)(entries|count)="\d+"', "", old))
    )


@both
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1"])
def test_all_that_is_the_users_stays(text, encoding, folder, capsys):
    text = text.replace("UTF-8", encoding.removesuffix("-sig"))
    folder.put(text, encoding)
    assert folder.merge({SONG: RESULT, "/Users/曲.flac": RESULT}) == 0
    assert folder.grids() == [[99], [120]]
    assert only_grew(text, folder.out.read_bytes().decode(encoding))
    assert list(folder.copies().values()) == [text.encode(encoding)]
    assert f"{SONG}: its grid in the collection stays (--force" in capsys.readouterr().err


def test_rekordbox_reads_the_merge(folder):
    folder.put(XML)
    folder.merge({SONG: RESULT}, "--force")
    folder.merge({SONG: RESULT, NEW: SLOWER})
    library = RekordboxXml(folder.out)
    old, new = library.get_tracks()
    assert (library.num_tracks, old.AverageBpm, old.marks[0].Name) == (2, 120, "drop")
    assert (old.Name, new.Name, new.TrackID) == ('a > AverageBpm="1" é', "new <1>", 3)
    assert library.get_playlist("Friday").get_tracks() == [1, 2]
    ours = library.get_playlist("beatscale")
    assert (ours.get_tracks(), ours.entries, library.root_playlist_folder.count) == ([1, 3], 2, 2)


def test_traktor_reads_the_merge_and_a_hot_marker_stays_a_cue(folder):
    folder.put(NML.replace('HOTCUE="-1"', 'HOTCUE="0"'))
    folder.merge({SONG: RESULT}, "--force")
    folder.merge({SONG: RESULT, NEW: SLOWER})
    nml = TraktorCollection.parser.from_bytes(folder.out.read_bytes(), Nml)
    old, new = nml.collection.entry
    assert (nml.collection.entries, old.tempo.bpm, new.tempo.bpm, old.lock) == (2, 120, 90, 1)
    assert [(cue.type, cue.start, cue.hotcue) for cue in old.cue_v2] == [
        (4, 300, -1), (0, 100, 0), (0, 9, 1),
    ]  # fmt: skip
    nodes = nml.playlists.node.subnodes
    assert [(node.name, node.playlist.entries) for node in nodes.node] == [
        ("Friday", 1), ("beatscale", 2),
    ]  # fmt: skip
    assert nodes.count == 2
    assert nodes.node[1].playlist.entry[0].primarykey.key == KEY.replace("&amp;", "&")


@both
def test_a_grid_gives_way_to_force_and_to_a_correction_of_that_track(text, folder):
    folder.put(text)
    folder.merge({NEW: RESULT})
    folder.merge({SONG: SLOWER, NEW: SLOWER}, options={NEW: {"bpm": 90}, SONG: {"constant": True}})
    assert folder.grids() == [[99], [90]]
    folder.merge({SONG: RESULT, NEW: RESULT}, "--force")
    assert folder.grids() == [[120], [120]]
    folder.merge({SONG: dataclasses.replace(RESULT, segments=(), tempo=None)}, "--force")
    assert folder.grids() == [[120], [120]]


@both
def test_the_main_command_corrects(text, folder):
    folder.put(text)
    words = [str(EXAMPLE), "--detector", "cbd", "-o", str(folder.out)]
    for more, bpm in [([], 118), (["--bpm", "59"], 59), ([], 59), (["--force"], 118)]:
        assert main(words + more) == 0
        assert [round(grid[0]) for grid in folder.grids()] == [99, bpm]


@both
def test_a_track_with_no_grid_gets_ours(text, folder):
    folder.put(re.sub("<TEMPO BPM.*", "", text.replace(TEMPO, "").replace(MARKER, "")))
    folder.merge({SONG: RESULT})
    assert folder.grids() == [[120]]


def test_the_users_lock_always_holds(folder, capsys):
    folder.put(NML.replace('TITLE="Song"', 'TITLE="Song" LOCK="1"'))
    folder.merge({NEW: RESULT})
    timed = '&gt;" LOCK_MODIFICATION_TIME="2025-01-01T10:00:00"'
    folder.put(folder.out.read_text("utf-8").replace('&gt;"', timed))
    folder.merge({SONG: SLOWER, NEW: SLOWER}, "--force", options={SONG: {"bpm": 90}})
    assert folder.grids() == [[99], [120]]
    assert capsys.readouterr().err.count("as the track is locked") == 2


@pytest.mark.parametrize(
    ("path", "text", "tracks"),
    [
        (SONG, XML.replace(URL, "file:///users/DJ/./Cafe%CC%81%20%26%20Co.flac"), 1),
        (SONG, XML.replace(URL, "file://localhost/Users/dj/Café &amp; Co.flac"), 1),
        ("C:\\Music\\a+b.flac", XML.replace(URL, "file://localhost/c%3A/music/a+b.flac"), 1),
        ("\\\\nas\\m\\a.flac", XML.replace(URL, "file://nas/m/a.flac"), 1),
        ("/Users/a b.flac", XML.replace(URL, "file://localhost/Users/a+b.flac"), 2),
        (SONG, NML.replace("Café", "CAFE\u0301"), 1),
        (SONG, NML.replace("Macintosh HD", "Studio"), 1),
        ("c:/users/dj/Café & Co.flac", NML.replace("Macintosh HD", "C:"), 1),
        ("D:/Users/dj/Café & Co.flac", NML.replace("Macintosh HD", "C:"), 2),
        ("/Volumes/Backup" + SONG, NML, 2),
    ],
    ids=range(10),
)
def test_a_location_matches_however_it_is_spelt(path, text, tracks, folder):
    folder.put(text)
    folder.merge({path: RESULT})
    assert len(folder.grids()) == tracks


@both
def test_no_copy_is_overwritten_and_a_run_that_changes_nothing_makes_none(text, folder):
    folder.put(text)
    folder.merge({NEW: RESULT})
    second = folder.out.read_bytes()
    folder.merge({NEW: RESULT})
    assert (folder.out.read_bytes(), len(folder.copies())) == (second, 1)
    folder.merge({NEW: SLOWER}, "--force")
    folder.put(text)
    folder.merge({NEW: RESULT})
    name = folder.out.name
    assert folder.copies() == {f"{name}.bak": text.encode(), f"{name}.2.bak": second}


@pytest.mark.parametrize(
    "text",
    [
        "<DJ_PLAYLISTS><COLLECTION/></DJ_PLAYLISTS>",
        '<DJ_PLAYLISTS><COLLECTION Entries="0" /><PLAYLISTS/></DJ_PLAYLISTS>',
        "<NML><COLLECTION> </COLLECTION></NML>",
        '<NML><COLLECTION/><PLAYLISTS><NODE NAME="$ROOT"/></PLAYLISTS></NML>',
    ],
)
def test_an_empty_library(text, folder):
    folder.put(text)
    folder.merge({NEW: RESULT})
    assert folder.grids() == [[120]]
    assert len(ElementTree.parse(folder.out).findall("PLAYLISTS/NODE//NODE")) == 1


@pytest.mark.parametrize("format", ["rekordbox", "traktor"])
@pytest.mark.parametrize(
    "edit",
    [
        None,
        ("</COLLECTION>", "<!-- mine --></COLLECTION>"),
        ("</COLLECTION>", "mine</COLLECTION>"),
        ("<TEMPO ", "<MINE/><TEMPO "),
        ("<TEMPO ", '<TEMPO Mine="1" '),
        ('="Café &amp; Co"', '="Renamed"'),
        ('="beatscale"', '="Friday"'),
    ],
)
def test_our_export_is_replaced_until_somebody_adds_to_it(format, edit, folder):
    text = export({SONG: RESULT}, format).decode()
    folder.put(text.replace(*edit) if edit else text)
    folder.merge({NEW: SLOWER})
    if edit:
        assert (folder.grids(), len(folder.copies())) == ([[120], [90]], 1)
    else:
        assert (folder.out.read_bytes(), folder.copies()) == (export({NEW: SLOWER}, format), {})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<xmeml version="5"><sequence/></xmeml>', "root is not DJ_PLAYLISTS"),
        ("my notes", "not well-formed"),
        (XML[:-50], "not well-formed"),
        (XML.replace("UTF-8", "hex"), "not well-formed"),
        ("<DJ_PLAYLISTS/>", "0 COLLECTION"),
        (XML.replace("<!-- before -->", '<!DOCTYPE a [<!ENTITY b "c">]>'), "DOCTYPE"),
        ("<DJ_PLAYLISTS>" + "<a>" * 300, "deeper than the limit"),
        ("<DJ_PLAYLISTS>" + "<a/>" * 2000, "limit of 1,000 tags"),
        ('<DJ_PLAYLISTS a="' + "x" * (6 << 20), "limit of 4 MiB"),
        ("x" * (9 << 20), "limit of 8 MiB"),
    ],
    ids=range(10),
)
def test_other_files_are_refused_before_the_analysis(text, cause, folder, capsys, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLLECTION_TAGS", 1000)
    monkeypatch.setattr(limits, "MAX_COLLECTION_BYTES", 8 << 20)
    folder.put(text)
    assert main(["absent.mp3", "-o", str(folder.out), "--force"]) == 1
    (message,) = capsys.readouterr().err.splitlines()
    assert "c.xml: " in message and cause in message
    assert (folder.out.read_bytes(), [*folder.path.iterdir()]) == (text.encode(), [folder.out])


def test_another_programs_edit_is_never_undone(folder, monkeypatch, capsys):
    def analyse(source):
        folder.put(XML.replace("Friday", "Saturday"))
        return RESULT

    folder.put(XML)
    monkeypatch.setattr("beatscale.cli.analyse.detect", analyse)
    assert main([NEW, "-o", str(folder.out)]) == 0
    assert b"Saturday" in folder.out.read_bytes() and len(folder.grids()) == 2

    monkeypatch.setattr(os, "fsync", lambda _: folder.put(XML))
    assert folder.merge({SONG: RESULT}, "--force") == 1
    assert folder.out.read_bytes() == XML.encode()
    assert "another program changed it" in capsys.readouterr().err
