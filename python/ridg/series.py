"""Pictures of a run's history, its sections, and its probes with their spectra."""

import numpy as np
from matplotlib.figure import Figure

from .tables import Array, Table

MOST_LABELS = 8


def history_figure(history: Table) -> Figure:
    """A variable's least and greatest values share a panel."""
    panels = [[name] if not name.startswith("min_") else [name, "max_" + name[4:]]
              for name in history if name not in ("step", "time") and not name.startswith("max_")]
    rows = -(-len(panels) // 3)
    figure = Figure(figsize=(12, 2.5 * rows), layout="constrained")
    for number, names in enumerate(panels):
        axes = figure.add_subplot(rows, 3, number + 1)
        # The first row precedes any step.
        shown = slice(1 if names == ["step_size"] else 0, None)
        for name in names:
            axes.plot(history["time"][shown], history[name][shown], ".-")
        title = f"range of {names[0][4:]}" if len(names) > 1 else names[0]
        axes.set(xlabel="t", title=title)
        if len(names) == 1 and len(history["time"][shown]):
            values = history[names[0]][shown]
            margin = 1e-3 * abs(values).max()
            # Rounding should not look like a change.
            if values.max() - values.min() < margin:
                axes.set_ylim(values.min() - margin, values.max() + margin)
    return figure


def sections_figure(sections: list[Table]) -> Figure:
    names = [name for name in sections[0] if name not in ("time", "section")]
    figure = Figure(figsize=(9, 0.5 + 2.2 * len(names)), layout="constrained")
    for name, axes in zip(names, figure.subplots(len(names), squeeze=False)[:, 0]):
        for number, section in enumerate(sections, 1):
            axes.plot(section["time"], section[name], linewidth=1, label=f"section {number}")
        axes.set(xlabel="t", ylabel=name)
    if len(sections) <= MOST_LABELS:
        figure.axes[0].legend()
    return figure


def spectra_figure(spectra: list[Table], reference: list[Table] | None = None) -> Figure:
    """Over the `reference`, section by section, if there is one."""
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for number, section in enumerate(spectra):
        with np.errstate(divide="ignore", invalid="ignore"):
            values = section["power"] / (reference[number]["power"] if reference else 1)
        axes.plot(section["frequency"], values, ".-" if len(values) < 30 else "-",
                  label=f"section {number + 1}")
    axes.set(xlabel="frequency", ylabel="share of the reference" if reference else "power")
    axes.grid(alpha=0.3)
    if len(spectra) <= MOST_LABELS:
        axes.legend()
    return figure


def spectrum(times: Array, values: Array) -> tuple[Array, Array]:
    """Frequencies, and the amplitudes of the sines that make up a signal."""
    even = np.interp(np.linspace(times[0], times[-1], len(times)), times, values)
    spacing = (times[-1] - times[0]) / (len(times) - 1)
    return (np.fft.rfftfreq(4 * len(times), spacing),
            2 / len(times) * abs(np.fft.rfft(even - even.mean(), 4 * len(times))))


def probes_figure(probes: list[Table], names: list[str]) -> Figure:
    figure = Figure(figsize=(11, 0.5 + 2.4 * len(names)), layout="constrained")
    for name, (signal, waves) in zip(names, figure.subplots(len(names), 2, squeeze=False)):
        highest = 0.0
        for probe in probes:
            place = ", ".join(f"{probe[axis][0]:g}" for axis in "xyz" if axis in probe)
            values = probe.get(f"{name}_variable", probe[name])
            signal.plot(probe["time"], values, linewidth=1, label=f"({place})")
            if len(values) > 3:
                frequencies, amplitudes = spectrum(probe["time"], values)
                waves.plot(frequencies, amplitudes, linewidth=1)
                highest = max(highest, frequencies[amplitudes >= 0.02 * amplitudes.max()].max())
        signal.set(xlabel="t", ylabel=name)
        waves.set(xlabel="frequency", ylabel="amplitude", xlim=(0, 1.2 * highest or None))
    if len(probes) <= MOST_LABELS:
        figure.axes[0].legend()
    return figure
