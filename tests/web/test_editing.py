"""The first screen, the editor, and files."""

import io
import zipfile
from pathlib import Path

from playwright.sync_api import expect

import asm
from sim51.build import examples
from tests.support import PROGRAMS
from tests.web.support import Bench

HELLO = asm.assemble_file(PROGRAMS / "hello.asm")


def test_the_editor_works_and_run_is_heard_before_python_has_come(browser, server):
    bench, held = Bench(browser.new_context().new_page()), []
    bench.page.context.route("**/wasm-*.bin", lambda route: held.append(route))
    with bench.page.context.expect_event("request", lambda request: "wasm-" in request.url):
        bench.page.goto(server.address)
    expect(bench.page.get_by_role("progressbar", name="Download")).to_be_visible()
    bench.source.press_sequentially(";early")
    expect(bench.source).to_contain_text(";early; HELLO WORLD")
    bench.press("Run")
    held[0].continue_()
    expect(bench.lcd).to_have_text("HELLO WORLD")
    # The datasheet's H starts with a dot at each side of its top line.
    assert bench.lcd.locator(".lit").get_attribute("d").startswith("M0.55 0.55h.9v.9h-.9zM4.55 0.55")
    bench.page.context.close()


def test_a_typed_label_goes_back_to_the_margin(bench):
    bench.write("  NOP")
    bench.source.press_sequentially("\nINC A\nHERE: SJMP HERE")
    assert bench.source.locator(".cm-line").all_text_contents() == ["  NOP", "  INC A", "HERE: SJMP HERE"]


def test_every_example_is_in_the_menu(bench):
    values = (
        bench.page.get_by_label("Examples")
        .locator("optgroup option")
        .evaluate_all("all => all.map(each => each.value)")
    )
    assert [each.replace("solution.c", "lab.toml") for each in sorted(values)] == sorted(
        examples.descriptions()
    )


def test_an_error_is_marked_as_it_is_typed_and_explained(bench):
    bench.write("MOV A,#1 | MOV A,#FFh ; é | SJMP $")
    expect(bench.problems).to_contain_text("Write 0FFh")
    expect(bench.page.locator(".cm-lintRange-error")).to_have_text("FFh")
    bench.press("Run")
    bench.says("cannot run yet")
    bench.press("Why? bad-number")
    expect(bench.page.get_by_role("dialog", name="bad-number")).to_contain_text("Right")
    bench.press("Close")
    bench.write("MOV A,#0FFh | SJMP $")
    expect(bench.problems).to_contain_text("None so far")


def test_hovering_gives_meaning_bytes_and_cycles(bench):
    bench.source.get_by_text("MOVC").hover()
    expect(bench.page.locator(".cm-tooltip")).to_contain_text(
        "1 byte (93), 2 cyclesReads a byte of code memory"
    )


def test_a_warning_from_a_run_sits_on_its_line(bench):
    bench.write("MOV A,#5 | NOP | END")
    bench.press("Run")
    expect(bench.page.locator(".line-warning")).to_have_text("NOP")
    expect(bench.problems).to_contain_text("runs past the end")


def test_files_are_opened_together_in_any_encoding(bench):
    main = "$INCLUDE (Text.inc)\r\nMOV A,#'°'\r\nMOV B,#SEVEN\r\nSJMP $\r\n"
    bench.open(
        {"text.inc": "; 七个数字的常量\nSEVEN EQU 7\n".encode("gbk"), "main.asm": main.encode("cp1252")}
    )
    expect(bench.source).to_contain_text("'°'")
    bench.press("Run")
    expect(bench.registers).to_contain_text("A B0 B 07")  # B0h is ° in cp1252
    bench.press("text.inc")
    expect(bench.source).to_contain_text("七个数字的常量")
    bench.open({"wide.asm": "MOV A,#3 ; π\nSJMP $".encode("utf-16")})
    expect(bench.source).to_contain_text("π")


def test_a_dropped_hex_runs_and_is_shown_as_instructions(bench):
    dropped = bench.page.evaluate_handle(
        "text => { const data = new DataTransfer(); data.items.add(new File([text], 'a.hex')); return data }",
        HELLO.hex_text(),
    )
    bench.source.dispatch_event("drop", {"dataTransfer": dropped})
    expect(bench.source).to_contain_text("0000  LCALL")
    bench.press("Step")
    expect(bench.next_line).to_contain_text("R2, #50h")
    bench.press("Run")
    expect(bench.lcd).to_have_text("HELLO WORLD")


def test_the_hex_the_listing_and_the_sources_are_downloaded(bench):
    assert Path(bench.download("Hex").path()).read_text() == HELLO.hex_text()
    assert "MOVC A,@A+DPTR" in Path(bench.download("Listing").path()).read_text()
    bench.example("scroll.asm")
    archive = zipfile.ZipFile(io.BytesIO(Path(bench.download("Source").path()).read_bytes()))
    assert archive.read("drivers/delay.inc") == (PROGRAMS / "drivers/delay.inc").read_bytes()


def test_c_is_refused_with_the_way_to_bring_its_hex(bench):
    bench.example("c/clock.c")
    expect(bench.problems).to_contain_text("C cannot be compiled in the browser")
    expect(bench.problems).to_contain_text("open its .hex")


def test_what_is_too_large_or_not_text_is_refused_and_the_work_stays(bench):
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.asm", b" " * 50_000_000)
    for files, reason in (
        ({"a.asm": b" " * 5_000_000}, "too much to open"),
        ({"a.zip": bomb.getvalue()}, "at most 100 files, and 1 MB"),
        ({"a.asm": b"%PDF-1.4"}, "not plain text"),
    ):
        bench.open(files)
        expect(bench.alert).to_contain_text(reason)
    expect(bench.source).to_contain_text("HELLO WORLD")


def test_a_new_program_file_is_the_one_that_runs(bench):
    bench.press("Files…")
    bench.page.get_by_label("Name of a new file").fill("second")
    bench.press("New file")
    bench.write("MOV A,#7 | SJMP $")
    bench.press("Run")
    expect(bench.registers).to_contain_text("A 07")
    expect(bench.page.locator(".files .main")).to_have_text("second.asm")
