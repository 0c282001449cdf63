"""Tables in a narrow terminal."""

from prtap_deap.io.terminal import render_table


def test_numbers_that_do_not_fit_go_on_in_a_second_table_with_their_names():
    header, rows = ["Name", "First", "Second", "Third"], [["Ana", "1", "2", "3"]]
    lines = render_table(header, rows, text_columns=1, width=21).splitlines()
    assert max(map(len, lines)) <= 21
    assert [line.split() for line in lines if "Ana" in line] == [["Ana", "1", "2"], ["Ana", "3"]]
