using System.Xml.Linq;
using Deedle;

namespace KnockoffPipeline.Tests;

public sealed class LibraryTests : IDisposable
{
    private const string Keys = "cluster: nr, response: wage, predictors: [exper, union, school, residence]";
    private static readonly string Males = Repository.PathOf("pipelines/data/males.csv");
    private static readonly Frame<int, string> Wages = Frame.ReadCsv(Males, inferRows: 0);
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_frame_gives_the_selection_that_its_file_gives(bool inferTypes)
    {
        var result = Run($"load: {{{Keys}}}", inferTypes ? Wages : Frame.ReadCsv(Males, inferTypes: false));
        result.Save(scratch.PathOf("library"));
        File.Copy(Males, scratch.PathOf("males.csv"));
        scratch.Write("p.yaml", $"load: {{file: males.csv, {Keys}}}");
        Assert.Equal(0, Tool.Run(scratch.Folder, "run", "p.yaml", "--out", "tool").Status);

        // Deedle reads yes and no as Booleans.
        Assert.Equal(
            scratch.Read("tool/selection.csv"),
            scratch.Read("library/selection.csv").Replace("TRUE vs FALSE", "yes vs no")
        );
        Assert.Equal([KnockoffLevelKind.Within, KnockoffLevelKind.Between], result.Levels.Select(level => level.Kind));
        Assert.Contains(result.Levels[1].Variables, variable => variable is { Name: "school", Selected: true, Frequency: > 0.5 });
        Assert.Contains(result.Warnings, warning => warning.Contains("residence"));
    }

    [Fact]
    public void The_selection_the_refit_and_each_levels_data_come_as_frames()
    {
        var result = Run($"load: {{{Keys}}}", Wages);

        var (selection, refit) = (result.SelectionFrame(), result.RefitFrame());
        var (within, between) = (result.Levels[0].DataFrame(), result.Levels[1].DataFrame());

        var variables = result.Levels.SelectMany(level => level.Variables).ToList();
        Assert.Equal(variables.Select(variable => variable.AdjustedP!.Value), selection.GetColumn<double>("adjusted_p").Values);
        Assert.Equal(variables.Select(variable => variable.Selected), selection.GetColumn<bool>("selected").Values);
        Assert.Equal("within", selection.GetColumn<string>("level")[0]);
        Assert.Contains(
            "school",
            refit.Where(row => row.Value.GetAs<string>("role") == "selected").GetColumn<string>("term").Values
        );
        // A row's two parts add up to its value in the frame that was given.
        var row = within.RowKeys.Last();
        var own = between.IndexRows<string>("nr").Rows[within.GetColumn<string>("nr")[row]];
        Assert.Equal(Wages["wage"][row], within["wage"][row] + own.GetAs<double>("wage"), 1e-12);
    }

    [Fact]
    public void A_filtered_frame_with_other_keys_and_gaps_is_read_row_for_row()
    {
        var frame = Wages.Where(row => row.Key % 3 > 0).SelectRowKeys(row => $"row {row.Key}");
        frame.AddColumn(
            "copy",
            frame.GetColumn<double>("wage").Select((pair, index) => index % 5 == 0 ? double.NaN : pair.Value + index % 2)
        );
        var level = Assert.Single(Run("load: {response: wage, predictors: [copy, health]}", frame).Levels);
        Assert.Equal((KnockoffLevelKind.Pooled, 1.0), (level.Kind, level.Variables[0].Frequency));
    }

    [Theory]
    [InlineData("load: {response: wages}", "Did you mean 'wage'?")]
    [InlineData("load: {file: other.csv, response: wage}", "Remove 'file'")]
    [InlineData("load: [", "not valid YAML")]
    public void Wrong_input_throws_the_public_exception(string pipeline, string message) =>
        Assert.Contains(message, Assert.Throws<KnockoffInputException>(() => Run(pipeline, Wages)).Message);

    [Fact]
    public void A_plugins_failure_throws_the_public_exception_with_its_cause()
    {
        var pipeline =
            $"plugins: ['{Outside.Folder}']\nload: {{{Keys}}}\nselect: {{selector: outsider, options: {{fault: throw}}}}";
        Assert.Equal("Out of luck.", Assert.Throws<KnockoffPluginException>(() => Run(pipeline, Wages)).InnerException?.Message);
    }

    [Fact]
    public void The_package_names_every_dependency_of_the_assemblies_inside_it()
    {
        static IEnumerable<string> Packages(string project) =>
            XDocument
                .Load(Directory.GetFiles(Repository.PathOf($"src/KnockoffPipeline.{project}"), "*.?sproj").Single())
                .Descendants("PackageReference")
                .SelectMany(reference => reference.Attribute("Include")!.Value.Split(';'));
        Assert.Empty(
            new[] { "Core", "Formats", "Model", "Numerics", "Reporting" }.SelectMany(Packages).Except(Packages("Hosting"))
        );
    }

    private static KnockoffResult Run<TRow>(string pipeline, Frame<TRow, string> frame) =>
        Knockoffs.Run(pipeline, frame, cancellation: TestContext.Current.CancellationToken);
}
