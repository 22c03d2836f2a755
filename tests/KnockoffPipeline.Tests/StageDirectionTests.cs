using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace KnockoffPipeline.Tests;

/// <summary>The directions between the folders of Core.</summary>
public partial class StageDirectionTests
{
    private static readonly string Core = Repository.PathOf("src/KnockoffPipeline.Core");

    private static readonly string[] Files =
    [
        .. XDocument
            .Load($"{Core}/KnockoffPipeline.Core.fsproj")
            .Descendants("Compile")
            .Select(item => item.Attribute("Include")!.Value),
    ];

    // An F# file can use only those before it.
    [Fact]
    public void No_stage_can_use_a_later_one()
    {
        var folders = Files.Select(Folder).Where(folder => folder != "").ToList();

        Assert.Equal(
            ["Load", "Decompose", "Estimate", "Generate", "Select", "Aggregate", "Explain", "Refit", "Studies"],
            folders.Where((folder, place) => place == 0 || folder != folders[place - 1])
        );
    }

    [Theory]
    [InlineData("Generate", true)]
    [InlineData("Select", true)]
    [InlineData("Aggregate", true)]
    [InlineData("Explain", false)]
    public void The_stages_that_select_see_only_a_fit(string stage, bool seesOnlyFits)
    {
        var earlier = Files
            .Where(file => Folder(file) is "Load" or "Decompose" or "Estimate" && file != "Estimate/Fit.fs")
            .SelectMany(file => Declarations().Matches(Code(file)).Select(match => match.Groups[1].Value))
            .Except(["Term", "Stratum", "Rubin"]);

        var used = Files
            .Where(file => Folder(file) == stage)
            .SelectMany(file => Uses().Matches(Code(file)).Select(match => match.Value))
            .Intersect(earlier);

        Assert.True(seesOnlyFits == !used.Any(), $"It uses: {string.Join(", ", used)}.");
    }

    private static string Folder(string file) => Path.GetDirectoryName(file)!;

    private static string Code(string file) => CommentsAndTexts().Replace(File.ReadAllText($"{Core}/{file}"), "");

    [GeneratedRegex(@"(?:module|type) internal (?:KnockoffPipeline\.Core\.)?(\w+)")]
    private static partial Regex Declarations();

    // Neither a member, nor a field that is declared or set.
    [GeneratedRegex(@"(?<![.\w])[A-Z]\w+\b(?!:| =)")]
    private static partial Regex Uses();

    [GeneratedRegex("//.*|\"[^\"]*\"")]
    private static partial Regex CommentsAndTexts();
}
