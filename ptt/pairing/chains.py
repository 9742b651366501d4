"""Making the pairings among several channels agree: A to B and B to C together settle A to C."""

from collections.abc import Mapping

from ptt.pairing import Expected, Pairing


def chained_delays(links: Mapping[str, tuple[str, str, Pairing]]) -> dict[str, Expected]:
    """For each undecided pairing that other pairings span, the delay that they add up to.

    `links` gives each pairing's start and end channel. Channels are joined by the decided pairings first
    and then by the most plausible of the others, so a chain is never weaker than the pairing it replaces.
    """
    usable = {name: link for name, link in links.items() if link[2].main and link[2].main.usable}
    group = {channel: channel for start, end, _ in usable.values() for channel in (start, end)}
    offset_s = dict.fromkeys(group, 0.0)
    decided_group = dict(group)
    expected = {}
    for name in sorted(usable, key=lambda name: (usable[name][2].verdict != "decided", usable[name][2].strangeness)):
        start, end, pairing = usable[name]
        decided = pairing.verdict == "decided"
        if group[start] != group[end]:
            shift_s = offset_s[start] + pairing.delay_s - offset_s[end]
            for channel in [channel for channel in group if group[channel] == group[end]]:
                group[channel] = group[start]
                offset_s[channel] += shift_s
            decided_group = dict(group) if decided else decided_group
        elif not decided:
            expected[name] = Expected(offset_s[end] - offset_s[start], decided_group[start] == decided_group[end])
    return expected
