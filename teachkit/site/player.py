"""The HTML of a recorded explorer. It is a still picture until `static/player.js` has run."""

import json
from html import escape

from teachkit.explore.demonstration import TICKS_A_SECOND
from teachkit.site.frames import Recording
from teachkit.site.grid import Axis


def still(picture: str, why: str) -> str:
    """An explorer that could not be recorded."""
    note = f"This explorer is a still picture here, because {escape(why)}."
    return f'{picture}<p class="aside">{note}</p>'


def player(recording: Recording, picture: str) -> str:
    plan = {
        "shape": [len(axis.values) for axis in recording.axes],
        "demonstrations": [ticks for _, ticks in recording.demonstrations],
        "rests": recording.rests,
        "ticksASecond": TICKS_A_SECOND,
        "drags": recording.drags,
        "picks": recording.picks,
    }
    reels = "".join(
        f'<template data-width="{width}">{reel}</template>'
        for width, reel in recording.reels.items()
    )
    title = escape(recording.title)
    rest = "The numbered buttons play each step for you. " * bool(recording.demonstrations)
    rest += f"The notebook has {'the other controls, and ' * recording.has_more}finer steps."
    sliders = [axis for axis in recording.axes if axis.kind == "slider"]
    longest = max((len(text) for axis in sliders for text in axis.texts), default=0)
    controls = "".join(map(_control, recording.axes))
    return (
        f'<div class="player" data-plan="{escape(json.dumps(plan, separators=(",", ":")))}">'
        f'<div class="still">{picture}</div>{reels}'
        f'<div class="tk-explorer" role="group" aria-label="{title}" hidden>'
        f'<div class="top"><b>{title}</b>{_buttons(recording)}</div><div class="picture"></div>'
        f'<div class="desk" style="--longest: {longest}ch">'
        f"{controls}{_transport(recording)}</div>"
        '<div class="rest"><p><span class="stacked">The left panel is at the top.</span> '
        f'{rest} <span class="others"></span></p>'
        '<button type="button" class="again">Reset</button></div></div></div>'
    )


def _buttons(recording: Recording) -> str:
    buttons = "".join(
        f'<button type="button" aria-pressed="false"><span>{number}</span> {escape(name)}</button>'
        for number, (name, _) in enumerate(recording.demonstrations, start=1)
    )
    return buttons and f'<div class="shows" role="group" aria-label="Show me">{buttons}</div>'


def _transport(recording: Recording) -> str:
    """A button to play and pause the chosen demonstration, and a slider to scrub through it."""
    return bool(recording.demonstrations) * (
        '<div class="control transport" hidden><button type="button"></button>'
        '<input type="range" min="0" value="0" autocomplete="off"><span class="value"></span></div>'
    )


def _control(axis: Axis) -> str:
    if axis.kind == "slider":
        field = f'<input type="range" min="0" max="{len(axis.values) - 1}" autocomplete="off">'
    elif axis.kind == "menu":
        field = f"<select>{''.join(f'<option>{escape(t)}</option>' for t in axis.texts)}</select>"
    else:
        field = '<input type="checkbox">'
    label = f"<label><span>{escape(axis.label)}</span>{field}</label>"
    value = '<span class="value" aria-hidden="true"></span>'
    return f'<div class="control axis {axis.kind}">{label}{value}</div>'
