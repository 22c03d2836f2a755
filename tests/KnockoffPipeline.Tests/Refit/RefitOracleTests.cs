using System.Globalization;
using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.RefitCases;

namespace KnockoffPipeline.Tests;

/// <summary>Against lme4, clubSandwich and mice: see tests/oracles/refit/refit.R.</summary>
public class RefitOracleTests
{
    private const double Tolerance = 1e-5;
    private static readonly LevelResult[] Selection = [Within("x", "f"), Means("x"), Between("z")];

    [Theory]
    [InlineData("unequal")]
    [InlineData("zero")]
    [InlineData("few")]
    [InlineData("dominant")]
    public void The_random_intercept_model_matches_lme4(string name)
    {
        var refit = Fit(Data(name), Selection);

        Assert.Equal(RefitModel.RandomIntercept, refit.Model);
        AssertMatches(name, refit);
        Assert.Equal(Fixture("expected", name, "sd")[1] == 0, refit.Notes.Any(note => note.Contains("estimated as zero")));
    }

    [Fact]
    public void Imputations_are_pooled_as_mice_pools_them()
    {
        var refit = Fit([Data("imputed1"), Data("imputed2"), Data("imputed3")], Selection);

        AssertMatches("imputed", refit);
        Assert.Contains(refit.Notes, note => note.Contains("3 imputed data sets by Rubin's rules"));
    }

    [Fact]
    public void One_level_gets_least_squares_with_HC2_errors()
    {
        var refit = Fit(Data("unequal") with { Cluster = null }, Pooled("x", "f", "z"));

        AssertMatches("one_level", refit);
        Assert.All(refit.Terms, term => Assert.Equal(Level.Pooled, term.Level));
        Assert.Null(refit.Icc);
    }

    [Fact]
    public void Clusters_of_one_row_are_one_level()
    {
        var table = Data("unequal");
        var rows = Clusters([.. Enumerable.Range(0, table.Response.Values.Length).Select(row => (double)row)]);

        AssertMatches("one_level", Fit(table with { Cluster = rows }, Between("x", "f", "z")));
    }

    [Fact]
    public void A_response_that_is_constant_within_clusters_is_fitted_on_the_means()
    {
        var table = Data("unequal");
        var codes = table.Cluster!.Values;
        var means = codes
            .Zip(table.Response.Values)
            .GroupBy(row => row.First)
            .ToDictionary(rows => rows.Key, rows => rows.Average(row => row.Second));

        var refit = Fit(
            table with
            {
                Response = new Column("y", [.. codes.Select(code => means[code])]),
            },
            Means("x"),
            Between("z")
        );

        Assert.Equal(RefitModel.ClusterMeans, refit.Model);
        AssertMatches("cluster_means", refit);
    }

    [Fact]
    public void Terms_carry_their_name_level_role_and_contrast() =>
        Assert.Equal(
            [
                ("(Intercept)", Level.Between, TermRole.Intercept, null),
                ("a", Level.Within, TermRole.Adjust, null),
                ("a", Level.Between, TermRole.Adjust, null),
                ("x", Level.Within, TermRole.Selected, null),
                ("f: mid", Level.Within, TermRole.Selected, "vs low"),
                ("f: top", Level.Within, TermRole.Selected, "vs low"),
                ("x", Level.Between, TermRole.Selected, null),
                ("z", Level.Between, TermRole.Selected, (string?)null),
            ],
            Fit(Data("unequal"), Selection).Terms.Select(term => (term.Name, term.Level, term.Role, term.Contrast))
        );

    // lme4 1.1-31: wage on the within and between parts of exper, union, married and health, and on school, with (1 | nr).
    [Fact]
    public void The_wage_panel_matches_lme4()
    {
        var lines = File.ReadAllLines(Repository.PathOf("pipelines/data/males.csv"))
            .Select(line => line.Replace("\"", "").Split(','))
            .ToList();
        IEnumerable<string> Cells(string name) => lines.Skip(1).Select(cells => cells[Array.IndexOf(lines[0], name)]);
        Column Number(string name) =>
            new(name, [.. Cells(name).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))]);
        Column YesNo(string name) => new(name, [.. Cells(name).Select(cell => cell == "yes" ? 1.0 : 0)], ["no", "yes"]);
        var men = Cells("nr").Distinct().ToList();
        var table = new Table(
            Clusters([.. Cells("nr").Select(man => (double)men.IndexOf(man))]),
            Number("wage"),
            [Number("exper"), YesNo("union"), YesNo("married"), YesNo("health"), Number("school")],
            []
        );
        string[] varying = ["exper", "union", "married", "health"];

        var refit = Fit(table, Within(varying), Means(varying), Between("school"));

        Assert.Equal(["(Intercept)", .. varying, .. varying, "school"], refit.Terms.Select(term => term.Name));
        AssertClose(
            [0.3057442, 0.0598536, 0.0836268, 0.0608461, -0.0183184, 0.0245985, 0.2372961, 0.1660137, -0.1349948, 0.0896284],
            refit.Terms.Select(term => term.Estimate),
            Tolerance
        );
        AssertClose(
            [0.00258407, 0.01942088, 0.01830172, 0.04750763, 0.01135787, 0.04584705, 0.04069045, 0.23959329, 0.01065292],
            refit.Terms.Skip(1).Select(term => term.Se),
            Tolerance
        );
        AssertClose(
            [0.327407, 0.353568, 0.461639],
            [refit.SdCluster!.Value, refit.SdResidual!.Value, refit.Icc!.Value],
            Tolerance
        );
    }

    private static Table Data(string name)
    {
        Column Read(string column) => new(column, Fixture("data", name, column));
        return new Table(
            Clusters(Read("g").Values),
            Read("y"),
            [Read("x"), Read("f") with { Categories = ["low", "mid", "top"] }, Read("z")],
            [Read("a")]
        );
    }

    private static void AssertMatches(string name, RefitResult refit)
    {
        // An estimate can be near zero by chance, and then has no relative error to speak of.
        Assert.All(Fixture("expected", name, "estimate").Zip(refit.Terms), pair =>
            Assert.Equal(pair.First, pair.Second.Estimate, Tolerance * Math.Max(Math.Abs(pair.First), 0.1 * pair.Second.Se))
        );
        AssertClose(Fixture("expected", name, "se"), refit.Terms.Select(term => term.Se), Tolerance);
        AssertClose(Fixture("expected", name, "robust_se"), refit.Terms.Select(term => term.RobustSe), Tolerance);
        AssertClose(Fixture("expected", name, "reach"), refit.Terms.Select(term => term.High - term.Estimate), Tolerance);
        AssertClose(Fixture("expected", name, "reach"), refit.Terms.Select(term => term.Estimate - term.Low), Tolerance);
        AssertClose(Fixture("expected", name, "sd"), new[] { refit.SdResidual, refit.SdCluster }.OfType<double>(), Tolerance);
    }
}
