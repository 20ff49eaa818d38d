"""Mistakes in the rules for a rota."""

import re

import pytest

from transit_crew import InputError, load_rules


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("in_a_row.nigth = { max = 3 }", "Did you mean night?"),
        ("in_a_row.work = { min = 7 }", "roster.max_consecutive_days allows 6 working days in a row"),
        ("in_a_row.work = { max = 3 }\nin_a_row.late = { min = 4 }", "roster.in_a_row.work.max allows 3"),
        ("in_a_row.off = { min = 1.5 }", "must be a whole number from 1 to 28"),
        ("in_a_row.off = { soft_min = 2 }", "a soft end needs a penalty"),
        ("in_a_row.weekends = { min = 2 }", "Give max or soft_max"),
        ("in_a_row.off = { max = 1 }\nfree_weekends = { min = 1, weeks = 4 }", "needs 2 days off in a row"),
        ("free_weekends = { min = 5, weeks = 4 }", "no more than 4 weekends"),
        ('forbidden.x.days = ["late", "early", "off"]', 'two kinds with "off" between'),
        ('forbidden.x.days = ["late", "day"]', "no kind of duty"),
        ('kinds = { a = "04:00", b = "28:00" }', "begin at the same time"),
        ('kinds = { off = "04:00" }', "Rename it"),
        ("weekly_paid = { min = 35 }", "For 35 h, write 2100"),
        ("groups.part = { guarantee = 1200 }", "say which duties it has"),
        ('groups.part = { types = ["prat"] }', "no duty type"),
        ("forward_rotation = { penalti = 3 }", "Did you mean penalty?"),
        ("whole_days_off = 3", "true"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, message):
    path = tmp_path / "book.toml"
    path.write_text(f'extends = "default"\n[roster]\n{keys}\n', encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        load_rules(path)


def test_an_inherited_preference_can_become_a_limit_or_be_removed(tmp_path):
    path = tmp_path / "book.toml"
    text = 'extends = "eu-561"\nremove = ["roster.whole_days_off"]\nroster.forward_rotation = true\n'
    path.write_text(text, encoding="utf-8")
    roster = load_rules(path).roster
    assert (roster.forward_rotation, roster.whole_days_off) == (True, False)
