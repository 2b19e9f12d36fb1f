from ridebench.instances.support.display import html_table, text_table


def test_markup_in_a_name_is_shown_as_text():
    page = html_table("<b>", {"<i>": "<script>alert(1)</script>", "lines": ["a & b", "<br>"]})
    assert not {"<b>", "<i>", "<script>"} & {
        f"<{tag}>" for tag in page.replace(">", "<").split("<")
    }
    assert "a &amp; b<br>&lt;br&gt;" in page


def test_text_is_aligned_and_leaves_out_empty_figures():
    figures = {"profit": "6.5", "bound": None, "note": "", "violations": ["late", "full\x1b"]}
    assert text_table("Verdict", figures).splitlines() == [
        "Verdict",
        "  profit      6.5",
        "  violations  late",
        "              full\\x1b",
    ]


def test_long_figures_are_cut_short():
    text = text_table("Verdict", {"name": "x" * 10_000, "violations": ["late"] * 1_010})
    assert len(text) < 500
    assert text.endswith("and 1,000 more")
