using KnockoffPipeline.Guesses;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

public class PictureTests
{
    [Fact]
    public void A_picture_parts_the_slope_within_clusters_from_that_between()
    {
        var data = new MadeUp(240);
        var (own, mean) = (data.Noise(), data.Noise(4));
        double X(int row) => mean(row) + (row % 2 == 0 ? own(row) : -own(row - 1));
        data.With("id", row => row / 4).With("y", row => (2 * (X(row) - mean(row))) - mean(row)).With("x", X);
        for (var column = 0; column < FindingPicture.FewCandidates; column++)
            data.With($"z{column}", data.Noise());
        var found = new VariableResult
        {
            Name = "x",
            Column = "x",
            Selected = true,
            Frequency = 1,
            Part = Part.Within,
        };
        var level = new LevelResult
        {
            Name = Level.Within,
            Rows = 240,
            Variables = [found],
            Control = new Control(ControlKind.Pfer, 1),
        };

        var picture = Assert.Single(FindingPictures.Of(data.Load().Table, [level]));

        Assert.Equal((12, 12), (picture.Within.Count, picture.Between.Count));
        Assert.All(picture.Within, bin => Assert.Equal(2 * bin.X, bin.Y, 1e-9));
        Assert.All(picture.Between, bin => Assert.Equal(-bin.X, bin.Y, 1e-9));
    }

    // At time 2 three rows are at risk, and at time 4 two.
    [Fact]
    public void A_survival_time_is_shown_as_its_events_beyond_those_expected()
    {
        var table = new Table(null, new Column("t", [2, 3, 4, 5]), [], [])
        {
            Family = Family.Cox,
            Event = new Column("d", [1, 0, 1, 0]),
            Start = new Column("s", [0, 0, 0, 2]),
        };

        Assert.Equal([2.0 / 3, -1.0 / 3, 1.0 / 6, -0.5], PlainResponse.Of(table).Values, (one, other) =>
            Math.Abs(one - other) < 1e-12
        );
    }
}
