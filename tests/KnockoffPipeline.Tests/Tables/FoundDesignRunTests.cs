namespace KnockoffPipeline.Tests;

/// <summary>The answer that the unedited pipeline of <c>init</c> gives, beside that of one which ignores the design.</summary>
public class FoundDesignRunTests
{
    [Fact]
    public void Ids_that_start_again_no_longer_reverse_an_effect()
    {
        var data = new MadeUp(640);
        var (noise, dose, frailty) = (data.Noise(), data.Noise(), data.Noise(4));
        data.With("site", row => (char)('A' + (row / 160)))
            .With("id", row => row / 4 % 40)
            .With("dose", row => dose(row) + (2 * frailty(row)))
            .With("y", row => noise(row) - (0.4 * dose(row)) + (3 * frailty(row)));

        var (found, ignored) = Selections(data, "dose");

        Assert.Equal("negative", found["within,dose"]);
        Assert.Equal("positive", ignored["within,dose"]);
    }

    [Fact]
    public void The_properties_of_a_numbered_higher_grouping_are_judged_among_its_units()
    {
        var data = new MadeUp(2700);
        var (noise, shared, names) = (data.Noise(), data.Noise(90), Enumerable.Range(1, 8).Select(at => $"w{at}").ToList());
        data.With("id", row => row / 3).With("g", row => 100 + (row / 90)).With("y", row => noise(row) + (2 * shared(row)));
        names.ForEach(name => data.With(name, data.Noise(90)));

        var (found, ignored) = Selections(data, string.Join(", ", names));

        Assert.All(found.Keys, key => Assert.StartsWith("g,", key));
        Assert.InRange(found.Count, 0, 2);
        Assert.InRange(ignored.Count, 4, 8);
    }

    [Fact]
    public void Columns_that_only_share_a_trend_with_the_response_are_left_out()
    {
        var data = new MadeUp(2160);
        var noise = data.Noise();
        data.With("id", row => row / 108).With("m", row => $"{2010 + (row % 108 / 12)}-{1 + (row % 12):00}");
        data.With("y", row => noise(row) + (row % 108 / 20.0));
        foreach (var (name, own) in "abcde".Select(name => (name, data.Noise())))
            data.With($"{name}", row => own(row) + (row % 108 / 20.0));

        var (found, ignored) = Selections(data, "a, b, c, d, e");

        Assert.InRange(found.Keys.Count(key => key.StartsWith("within", StringComparison.Ordinal)), 0, 2);
        Assert.Equal(5, ignored.Keys.Count(key => key.StartsWith("within", StringComparison.Ordinal)));
    }

    // The direction of each selected variable, by "level,variable". Only the run that ignores the design doubts its guarantee.
    private static (Dictionary<string, string> Found, Dictionary<string, string> Ignored) Selections(
        MadeUp data,
        string predictors
    )
    {
        using var scratch = new Scratch();
        scratch.Write("d.csv", data.Text);
        scratch.Write("found.yaml", Tool.Run(scratch.Folder, "init", "d.csv", "--cluster", "id", "--response", "y").Output);
        scratch.Write("ignored.yaml", $"load: {{file: d.csv, cluster: id, response: y, predictors: [{predictors}]}}");
        Dictionary<string, string> Run(string name, bool isDoubted)
        {
            var run = Tool.Run(scratch.Folder, "run", $"{name}.yaml", "--out", name);
            Assert.True(run.Status == 0, run.Errors);
            Assert.Equal(isDoubted, run.Output.ReplaceLineEndings(" ").Contains("which the pipeline ignores"));
            return scratch
                .Read($"{name}/selection.csv")
                .Split('\n')
                .Select(line => line.Split(','))
                .Where(cells => cells is [_, _, "true", ..])
                .ToDictionary(cells => $"{cells[0]},{cells[1]}", cells => cells[5]);
        }

        return (Run("found", isDoubted: false), Run("ignored", isDoubted: true));
    }
}
