"""Sessions with the real server. Usage: sessions.py CRDT_CHECK TEST_CLASS"""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from client import Client, frame

TOOL = sys.argv.pop(1)
GOOD = (Path(__file__).parent / "Inputs" / "Counter.h").read_text()
BAD = GOOD.replace("value += n", "value = n")
RELATED = {"textDocument": {"publishDiagnostics": {"relatedInformation": True}}}
LITERALS = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}
ACTIONS = {"textDocument": {"codeAction": dict[str, object](LITERALS, isPreferredSupport=True)}}
SPLIT = """#include <crdt/annotations.h>
struct CRDT_TYPE() Counter {
  CRDT_OPERATION CRDT_EFFECTOR void add(int n);
  int value = 0;
};
"""
BODY = '#include "Counter.h"\nvoid Counter::add(int n) { value %s n; }\n'


def codes(diagnostics):
    return [diagnostic["code"] for diagnostic in diagnostics]


def covered(text, span):
    """The text of a range within one line, counted in UTF-16 units."""
    line = text.splitlines()[span["start"]["line"]].encode("utf-16-le")
    return line[2 * span["start"]["character"]:2 * span["end"]["character"]].decode("utf-16-le")


def at(path, text, word):
    line = next(number for number, content in enumerate(text.splitlines()) if word in content)
    position = {"line": line, "character": text.splitlines()[line].index(word) + 1}
    return {"textDocument": {"uri": path.as_uri()}, "position": position}


class Session(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="crdt é #")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()
        self.header = self.folder / "Counter.h"
        self.source = self.folder / "main.cpp"

    def start(self, **options):
        client = Client([TOOL, "--lsp"], **options)
        self.addCleanup(self.stop, client)
        return client

    def stop(self, client):
        if client.process.returncode is None:
            self.assertEqual(client.stop(), 0)

    def write_database(self, *flags):
        entry = {"directory": str(self.folder), "file": "main.cpp", "arguments": ["g++", *flags, "main.cpp"]}
        (self.folder / "compile_commands.json").write_text(json.dumps([entry]))


class Editing(Session):
    def test_the_buffer_counts_and_not_the_disk(self):
        self.header.write_text(GOOD)
        client = self.start()
        client.open(self.header, BAD)
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        client.change(self.header, GOOD)
        self.assertEqual(client.diagnostics(self.header), [])
        client.change(self.header, BAD)
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        client.close(self.header)
        self.assertEqual(client.diagnostics(self.header), [])

    def test_a_history_moves_with_its_class(self):
        client = self.start(capabilities=RELATED)

        def lines():
            [diagnostic] = client.diagnostics(self.header)
            places = [diagnostic, *(note["location"] for note in diagnostic["relatedInformation"])]
            return [place["range"]["start"]["line"] for place in places]

        client.open(self.header, BAD)
        before = lines()
        client.change(self.header, "\n\n\n" + BAD)
        self.assertEqual(lines(), [line + 3 for line in before])

    def test_the_history_is_related_information_only_for_clients_that_take_it(self):
        plain, rich = self.start(), self.start(capabilities=RELATED)
        plain.open(self.header, BAD)
        rich.open(self.header, BAD)
        [flat], [linked] = plain.diagnostics(self.header), rich.diagnostics(self.header)
        steps = [note["message"] for note in linked["relatedInformation"]]
        self.assertRegex(steps[0], r"^1\. replica A calls add")
        self.assertNotIn("relatedInformation", flat)
        self.assertEqual(flat["message"], "\n".join([linked["message"], *steps]))

    def test_columns_count_utf16_units(self):
        client = self.start(capabilities=RELATED)
        text = BAD.replace("  CRDT_OP", "  /* é€😀 */ CRDT_OP").replace("add", "zähl").replace("\n", "\r\n")
        client.open(self.header, text)
        [diagnostic] = client.diagnostics(self.header)
        self.assertEqual(covered(text, diagnostic["relatedInformation"][0]["location"]["range"]), "zähl")

    def test_only_the_last_of_quick_edits_is_checked(self):
        client = self.start(pause=60_000)
        client.open(self.header, GOOD)
        client.diagnostics(self.header)
        for text in (BAD, GOOD, BAD):
            client.change(self.header, text)
        client.save(self.header)  # Ends the pause.
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        self.assertEqual([message["version"] for message in client.published], [1, 4])

    def test_work_on_old_text_is_dropped(self):
        client = self.start()
        slow = "#include <regex>\n" + BAD
        client.open(self.header, slow)
        hover = client.ask("textDocument/hover", at(self.header, slow, "Counter"))
        client.change(self.header, GOOD)
        self.assertIn("result", client.answer(hover))
        self.assertEqual([message["version"] for message in client.published], [2])

    def test_a_request_outlives_an_edit_a_save_and_a_change_on_disk(self):
        client = self.start()
        client.open(self.header, BAD + "#include <map>\n")
        hover = client.ask("textDocument/hover", at(self.header, BAD, "Counter {"))
        client.change(self.header, GOOD)
        client.save(self.header)
        client.notify("workspace/didChangeWatchedFiles", {"changes": []})
        self.assertRegex(client.answer(hover)["result"]["contents"]["value"], r"\bec +converges")

    def test_a_request_can_be_cancelled(self):
        client = self.start()
        client.open(self.header, "#include <regex>\n" + BAD)
        hover = client.ask("textDocument/hover", at(self.header, BAD, "Counter"))
        client.notify("$/cancelRequest", {"id": hover})
        self.assertEqual(client.answer(hover)["error"]["code"], -32800)

    def test_half_typed_code_shows_no_compile_errors(self):
        client = self.start()
        client.open(self.header, "")
        for end in range(0, BAD.rindex(";"), 7):
            client.change(self.header, BAD[:end])
            self.assertEqual(client.diagnostics(self.header), [], BAD[:end])
        client.change(self.header, BAD)
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])

    def test_a_misused_mark_is_shown(self):
        client = self.start()
        client.open(self.header, GOOD.replace("CRDT_TYPE()", "CRDT_TYPE(casual)"))
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-annotation"])


class Projects(Session):
    def test_a_header_takes_the_flags_of_its_neighbour_and_sees_them_change(self):
        self.source.write_text('#include "Counter.h"\n')
        self.write_database("-DSTEP==")
        client = self.start()
        client.open(self.header, GOOD.replace("+=", "STEP"))
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        self.write_database("-DSTEP=+=")
        client.notify("workspace/didChangeWatchedFiles", {"changes": []})
        self.assertEqual(client.diagnostics(self.header), [])
        self.write_database("-DSTEP==")
        client.save(self.header)
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])

    def test_a_header_follows_the_bodies_in_another_file(self):
        self.header.write_text(SPLIT)
        self.source.write_text(BODY % "+=")
        self.write_database()
        watches = {"didChangeWatchedFiles": {"dynamicRegistration": True}}
        client = self.start(capabilities={"workspace": watches})
        self.assertIn("cpp", json.dumps(client.wait_for(lambda message: "id" in message)["params"]))
        client.open(self.header, SPLIT)
        self.assertEqual(client.diagnostics(self.header), [])
        self.source.write_text(BODY % "=")
        change = {"uri": self.source.as_uri(), "type": 2}
        client.notify("workspace/didChangeWatchedFiles", {"changes": [change]})
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        client.open(self.source, "")
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-unknown"])
        client.change(self.source, BODY % "+=")
        self.assertEqual(client.diagnostics(self.header), [])

    def test_parsed_headers_are_not_kept_when_the_compilers_config_file_changes(self):
        self.header.write_text(GOOD.replace("+=", "STEP"))
        self.write_database("--config=./clang.cfg")
        (self.folder / "clang.cfg").write_text("-DSTEP==")
        client = self.start()
        client.open(self.source, '#include "Counter.h"\nint unused;\n')
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        (self.folder / "clang.cfg").write_text("-DSTEP=+=")
        client.save(self.source)
        self.assertEqual(client.diagnostics(self.header), [])

    def test_a_finding_in_a_header_is_shown_there_once_until_its_users_close(self):
        self.header.write_text(BAD)
        other = self.folder / "other.cpp"
        client = self.start()
        client.open(self.source, '#include "Counter.h"\n')
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        client.open(other, '#include "Counter.h"\n')
        self.assertEqual(client.diagnostics(other), [])
        client.close(self.source)
        client.close(other)
        self.assertEqual(client.diagnostics(self.header), [])
        shown = [each["diagnostics"] for each in client.published if each["uri"] == self.header.as_uri()]
        self.assertEqual(list(map(len, shown)), [1, 0])

    def test_an_unsaved_header_reaches_the_files_that_include_it(self):
        self.header.write_text("#define STEP +=\n")
        client = self.start()
        client.open(self.source, '#include "Counter.h"\n' + GOOD.replace("+=", "STEP"))
        self.assertEqual(client.diagnostics(self.source), [])
        client.change(self.source, '#include "Counter.h"\n' + GOOD.replace("+=", "STEP") + "\n")
        self.assertEqual(client.diagnostics(self.source), [])
        client.open(self.header, "#define STEP  =\n")
        self.assertEqual(codes(client.diagnostics(self.source)), ["crdt-diverges"])
        client.close(self.header)
        self.assertEqual(client.diagnostics(self.source), [])

    def test_a_file_keeps_the_name_by_which_it_was_opened(self):
        self.header.write_text(GOOD)
        (self.folder / "link").symlink_to(self.folder)
        linked = self.folder / "link" / "Counter.h"
        client = self.start()
        client.open(linked, BAD)
        self.assertEqual(codes(client.diagnostics(linked)), ["crdt-diverges"])

    def test_a_broken_database_or_config_is_shown_in_the_file(self):
        client = self.start()
        (self.folder / "compile_commands.json").write_text("[{")
        client.open(self.source, GOOD)
        self.assertIn("compile_commands.json", client.diagnostics(self.source)[0]["message"])
        self.write_database()
        (self.folder / ".crdt-check.yaml").write_text("clases: []\n")
        client.save(self.source)
        self.assertIn("clases", client.diagnostics(self.source)[0]["message"])


class Requests(Session):
    def test_hover_shows_the_table_on_a_class_and_nothing_elsewhere(self):
        client = self.start(capabilities={"textDocument": {"hover": {"contentFormat": ["markdown"]}}})
        text = BAD + "Counter visits;\n"
        client.open(self.header, text)
        for place in ("Counter {", "Counter visits"):
            table = client.call("textDocument/hover", at(self.header, text, place))["contents"]["value"]
            self.assertRegex(table, r"(?s)^```text\nCounter\n.*\bec +diverges.*\bsc +converges")
        self.assertIsNone(client.call("textDocument/hover", at(self.header, text, "visits")))

    def actions(self, client, **context):
        place = at(self.header, BAD, "Counter {")
        span = dict.fromkeys(("start", "end"), place["position"])
        return client.call("textDocument/codeAction", {**place, "range": span, "context": context})

    def opened(self, **capabilities):
        client = self.start(capabilities=capabilities)
        client.open(self.header, BAD)
        client.diagnostics(self.header)
        return client

    def test_code_actions_take_the_form_that_the_client_knows(self):
        self.assertEqual(self.actions(self.opened()), [])
        versions = {"workspaceEdit": {"documentChanges": True}}
        client = self.opened(textDocument={"codeAction": LITERALS}, workspace=versions)
        action = self.actions(client, only=["quickfix"])[0]
        self.assertNotIn("isPreferred", action)
        self.assertEqual(action["edit"]["documentChanges"][0]["textDocument"]["version"], 1)
        self.assertEqual(self.actions(client, only=["source.fixAll", "quickfix.other"]), [])

    def test_a_client_with_no_literals_gets_a_command_that_applies_the_edit(self):
        client = self.opened(workspace={"applyEdit": True})
        command = self.actions(client)[0]
        self.assertEqual(set(command), {"title", "command", "arguments"})
        client.ask("workspace/executeCommand", command)
        asked = client.wait_for(lambda message: message.get("method") == "workspace/applyEdit")
        self.assertIn(self.header.as_uri(), asked["params"]["edit"]["changes"])

    def test_code_actions_do_not_wait_for_a_check(self):
        client = self.opened(**ACTIONS)
        os.mkfifo(self.folder / "never.h")
        client.open(self.source, '#include "never.h"\n')
        with open(self.folder / "never.h", "w"):  # The check lasts until this is closed.
            self.assertTrue(self.actions(client))
            client.change(self.header, BAD + "\n")
            self.assertEqual(self.actions(client), [])
            client.close(self.source)
            (self.folder / "never.h").unlink()

    def test_each_code_action_mends_the_class(self):
        client = self.start(capabilities=ACTIONS)
        client.open(self.header, BAD)
        [diagnostic] = client.diagnostics(self.header)

        def actions_at(span):
            document = {"uri": self.header.as_uri()}
            return client.call("textDocument/codeAction", {"textDocument": document, "range": span})

        self.assertEqual(actions_at(dict.fromkeys(("start", "end"), {"line": 0, "character": 0})), [])
        actions = actions_at(diagnostic["range"])
        self.assertTrue(actions[0]["isPreferred"])
        for action in actions:
            lines = BAD.splitlines(keepends=True)
            for edit in reversed(action["edit"]["changes"][self.header.as_uri()]):
                start, end = edit["range"]["start"], edit["range"]["end"]
                line = lines[start["line"]]
                lines[start["line"]] = line[:start["character"]] + edit["newText"] + line[end["character"]:]
            client.change(self.header, "".join(lines))
            self.assertEqual(client.diagnostics(self.header), [])
            table = client.call("textDocument/hover", at(self.header, "".join(lines), "Counter {"))
            self.assertIn("converges", table["contents"]["value"])


class Crashes(Session):
    def test_the_server_shows_a_crash_and_lives_on(self):
        client = Client(["env", "LD_PRELOAD=" + os.environ["FAULTS"], TOOL, "--lsp"])
        self.addCleanup(self.stop, client)
        client.open(self.header, BAD + "struct Holder { int doomedInParser; };\n")
        (crash,) = client.diagnostics(self.header)
        self.assertIn("crashed (segmentation fault)", crash["message"])
        self.assertEqual(crash["range"]["start"]["line"], BAD.count("\n"))
        client.change(self.header, BAD)
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])


class SlowClasses(Session):
    def test_a_divergence_is_shown_while_another_class_is_checked(self):
        endless = """struct CRDT_TYPE(ec) Endless {
          CRDT_OPERATION CRDT_EFFECTOR void offer(int bid) { best = bid > best && bid < 424242 ? bid : best; }
          int best = 0;
        };
        """
        client = Client(["env", "LD_PRELOAD=" + os.environ["FAULTS"], TOOL, "--lsp"])
        self.addCleanup(self.stop, client)
        client.open(self.header, BAD + endless)
        self.assertEqual(codes(client.diagnostics(self.header)), ["crdt-diverges"])
        client.process.kill()  # The solver never comes back from Endless.
        client.wait()


class Streams(Session):
    def test_it_recovers_from_bad_frames(self):
        client = self.start()
        deep = b"[" * 100_000
        for bad in (
            b"Content-Length: many\r\n\r\n{}",
            b"Content-Length: -1\r\n\r\n",
            b"Content-Length: 99999999999999999999999\r\n\r\n",
            b"Content-Length: 2" + b" " * 10_000,
            b"Content-Length: 0\r\n\r\n",
            b'Content-Length: 3\r\n\r\n{"id": 1}',
            b"\0\xff\r\n\r\nContent-Length: 2\r\n\r\n\xff\xfe",
            b"Content-Length: %d\r\n\r\n%s" % (len(deep), deep),
        ):
            client.write(bad)
            self.assertEqual(client.answer(None)["error"]["code"], -32700, bad[:40])
            self.assertEqual(client.answer(client.ask("ping", {}))["error"]["code"], -32601)

    def test_it_takes_other_headers_and_a_byte_at_a_time(self):
        client = self.start()
        message = frame({"id": 7, "method": "ping"}).replace(b"Content-Length", b"content-length")
        for byte in b"A: 1\r\n" + message.replace(b"\r\n", b"\r\nContent-Type: utf-8\r\n", 1):
            client.write(bytes([byte]))
        self.assertEqual(client.answer(7)["error"]["code"], -32601)

    def test_it_ends_with_its_input_in_the_middle_of_a_check(self):
        client = self.start()
        client.open(self.header, "#include <map>\n" + BAD)
        client.input.close()
        self.assertEqual(client.wait(), 1)

    def test_it_ends_with_its_clients_process(self):
        with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as editor:
            client = self.start(processId=editor.pid)
        self.assertEqual(client.wait(), 1)


if __name__ == "__main__":
    unittest.main()
