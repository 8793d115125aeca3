"""What a figure's checksum covers."""

from matplotlib.figure import Figure

from eldlib.compendium.content import content_of


def test_a_figures_checksum_covers_its_legend_and_scales():
    def content(labels="ab", order=1, **settings):
        axes = Figure().subplots()
        lines = axes.plot([[1, 2], [3, 4]])
        axes.set(ylim=(1, 5), **settings)
        axes.legend(lines[::order], labels)
        return content_of(axes.figure)

    others = [content("ba"), content(order=-1), content(yscale="log"), content(xlim=(0, 9))]
    assert content() == content() and content() not in others
