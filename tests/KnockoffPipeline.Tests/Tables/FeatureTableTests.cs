using KnockoffPipeline.Model;
using static KnockoffPipeline.Tests.Loading;

namespace KnockoffPipeline.Tests;

/// <summary>A second table of candidates: its layouts, its join and its transforms.</summary>
public class FeatureTableTests
{
    private const string Samples = "sample,id,y\n1-A,a,1.5\n1-B,a,0.5\n2-A,b,2.5\n2-B,b,1\n";
    private const string Plain = "name,p,q,r\n1-A,1,0,4\n1-B,2,8,4\n2-A,4,2,1\n2-B,8,0,2\n";

    [Theory]
    [InlineData(Plain)]
    [InlineData("r,name,q,p\n2,2-B,0,8\n4,1-A,0,1\n1,2-A,2,4\n4,1-B,8,2\n")]
    [InlineData("p,q,r\n1-A,1,0,4\n1-B,2,8,4\n2-A,4,2,1\n2-B,8,0,2\n")]
    [InlineData("\"\",\"name\",p,q,r\n1,1-A,1,0,4\n2,1-B,2,8,4\n3,2-A,4,2,1\n4,2-B,8,0,2\n")]
    [InlineData(",2-B,1-A,1-B,2-A\nr,2,4,4,1\np,8,1,2,4\nq,0,0,8,2\n")]
    [InlineData("1-A\t1-B\t2-A\t2-B\np\t1\t2\t4\t8\nq\t0\t8\t2\t0\nr\t4\t4\t1\t2\n")]
    [InlineData(
        "# Constructed from biom file\n#OTU ID\t1-A\t1-B\t2-A\t2-B\np\t1.0\t2.0\t4.0\t8.0\nq\t0.0\t8.0\t2.0\t0.0\nr\t4.0\t4.0\t1.0\t2.0\n"
    )]
    [InlineData("gene;1-A;1-B;2-A;2-B\np;1,0;2,0;4,0;8,0\nq;0,0;8,0;2,0;0,0\nr;4,0;4,0;1,0;2,0\n")]
    public void Every_layout_gives_the_same_table(string features)
    {
        var loaded = Load(features);

        Assert.Equal("id [a|b] 0 0 1 1\ny [] 1.5 0.5 2.5 1\np [] 1 2 4 8\nq [] 0 8 2 0\nr [] 4 4 1 2", Dump(loaded));
        Assert.Empty(loaded.Warnings);
    }

    [Fact]
    public void Columns_of_annotation_become_labels()
    {
        var loaded = Load(
            "#OTU ID\tsymbol\t1-A\t1-B\t2-A\t2-B\ttaxonomy\n71\tA1\t1\t2\t4\t8\tk__B; p__F\n9\t\t0\t8\t2\t0\tk__B\n"
        );

        Assert.Equal(
            [("71", "A1, k__B; p__F"), ("9", "k__B")],
            loaded.Table.Predictors.Select(column => (column.Name, column.Label!))
        );
        Assert.Empty(loaded.Warnings);
    }

    [Fact]
    public void Samples_without_a_partner_are_counted_and_left_out()
    {
        var loaded = Load("name,p\n1-A,1\n2-A,4\n2-B,8\n3-A,5\n3-B,6\n");

        Assert.Equal([1.5, 2.5, 1], loaded.Table.Response.Values);
        Assert.Contains(
            "1 of the 4 in samples.csv ('1-B'), and 2 of the 5 in features.csv ('3-A', '3-B')",
            Assert.Single(loaded.Warnings)
        );
    }

    [Fact]
    public void A_row_of_totals_is_no_feature_and_codes_for_gaps_apply()
    {
        var totalled = Load(",1-A,1-B,2-A,2-B\np,1,2,4,8\nq,0,8,2,0\nr,4,4,1,2\nall,5,14,7,10\n");
        var coded = Load(Plain, ", missing: fail, missing-codes: {q: [8]}");

        Assert.Equal(Dump(Load(Plain)), Dump(totalled));
        Assert.Contains("'all' is the sum of all other features", Assert.Single(totalled.Warnings));
        Assert.Equal([0, double.NaN, 2, 0], coded.Table.Predictors[1].Values);
        Assert.Empty(coded.Warnings);
    }

    [Fact]
    public void The_features_of_a_cluster_hold_for_its_rows() =>
        Assert.Equal([7, 7, 3, 3], Assert.Single(Load("who,p\nb,3\na,7\n", ", predictors: []").Table.Predictors).Values);

    [Theory]
    [InlineData(
        ",X1.A,X1.B,X2.A,X2.B\np,1,2,4,8\nq,0,8,2,0\n",
        "'1-A' seems to be 'X1.A' among the features. R changes names so"
    )]
    [InlineData("name,p\nu,1\nv,2\n", "no sample of samples.csv is found in features.csv. Its column 'sample' has '1-A'")]
    [InlineData("name,p\n1-A,1\n1-B,2\n1-A,3\n", "these are repeated: '1-A'")]
    [InlineData("name,1-A,1-B\np,1,2\nq,0,8\np,4,4\n", "each feature needs a name of its own, but these are repeated: 'p'")]
    [InlineData("name,p\n1-A,1\n1-B,x2\n2-A,4\n2-B,8\n", "features.csv, line 3, column 'p': 'x2' is not a number")]
    [InlineData(
        "name,p\n1-A,1\n1-B,<LOD\n2-A,4\n2-B,8\n",
        "small, and not missing. To take half the feature's least value, set 'below-limit: half'"
    )]
    [InlineData("name,y\n1-A,1\n1-B,2\n2-A,4\n2-B,8\n", "the same name, 'y'")]
    public void What_cannot_be_joined_is_refused_with_examples(string features, string expected) =>
        Assert.Contains(expected, Refusal(() => Load(features)));

    [Fact]
    public void Ids_are_text_and_may_not_repeat_in_the_data()
    {
        const string Features = "name,p\n01,1\n02,2\n03,4\n04,8\n";

        Assert.Contains(
            "Ids are compared as text",
            Refusal(() => Load(Features, samples: "s,id,y\n1,a,0.5\n2,a,1.5\n3,b,2.5\n4,b,0.1\n"))
        );
        Assert.Contains(
            "column 's': each sample needs an id of its own",
            Refusal(() => Load(Features, samples: "s,id,y\n01,a,1\n02,a,2\n02,b,3\n04,b,4\n"))
        );
    }

    [Theory]
    [InlineData("transform: log", "0 3 1 0")]
    [InlineData("transform: clr", "-0.667 1 0 -1.333")]
    public void Before_a_logarithm_a_zero_is_half_the_least_value(string keys, string inBits)
    {
        var loaded = Load(Plain, ", adjust: [p]", $", {keys}");

        Assert.Equal(
            inBits,
            string.Join(' ', loaded.Table.Predictors[0].Values.Select(value => Math.Round(value / Math.Log(2), 3) + 0.0))
        );
        Assert.Contains("half its feature's least positive value", loaded.Warnings[0]);
    }

    [Fact]
    public void Ranks_share_ties_and_rare_features_are_set_aside()
    {
        var loaded = Load(Plain, keys: ", transform: rank, min-prevalence: 0.75");

        Assert.Equal([0.75, 0.75, 0.125, 0.375], loaded.Table.Predictors[1].Values);
        Assert.Equal(("q", 3, 2), (Assert.Single(loaded.SetAside).Name, loaded.Features!.Read, loaded.Features.Kept));
    }

    [Fact]
    public void A_value_below_the_limit_may_count_as_half_the_least() =>
        Assert.Equal(
            [3, 1.5, 4, 1.5],
            Load("name,1-A,1-B,2-A,2-B\np,3,<LOD,4,<0.5\n", keys: ", below-limit: half").Table.Predictors[0].Values
        );

    [Fact]
    public void The_types_of_QIIME_are_obeyed()
    {
        const string Typed =
            "#SampleID\tid\ty\tsite\tdose\n#q2:types\tcategorical\tnumeric\tcategorical\tnumeric\n"
            + "1-A\ta\t1.5\t1\t1\n1-B\ta\t0.5\t2\t2\n2-A\tb\t2.5\t1\t3\n2-B\tb\t1\t2\t3\n";

        var loaded = Load(Plain, samples: Typed);

        Assert.Contains("site [1|2] 0 1 0 1\ndose [] 1 2 3 3", Dump(loaded));
        Assert.Empty(loaded.Warnings);
    }

    [Theory]
    [InlineData("counts", "clr", 0.1)]
    [InlineData("shares", "clr", 0.1)]
    [InlineData("intensities", "log", null)]
    [InlineData("logged", null, null)]
    [InlineData("genotypes", null, null)]
    public void Init_writes_the_transform_that_suits(string kind, string? transform, double? prevalence)
    {
        using var scratch = new Scratch();
        var (samples, features) = (new MadeUp(80), new MadeUp(80, seed: 2));
        Func<int, double>[] noises = [.. Enumerable.Range(0, 12).Select(_ => features.Noise())];
        static double Count(double noise) => Math.Floor(Math.Exp(1 + (2 * noise)));
        features.With("name", row => $"s{row}");
        foreach (var (at, noise) in noises.Index())
        {
            features.With($"f{at}", row => kind switch
                {
                    "counts" => Count(noise(row)),
                    "shares" => Count(noise(row)) / noises.Sum(other => Count(other(row))),
                    "intensities" => Math.Exp(5 + noise(row)),
                    "logged" => 8 + noise(row),
                    _ => Math.Clamp(Math.Round(noise(row)), 0, 2),
                });
        }

        samples.With("sample", row => $"s{row}").With("id", row => row / 4).With("y", samples.Noise());
        var given = Usual with { Features = new() { File = new(scratch.Write("features.csv", features.Text)) } };

        var written = Init(samples.Text, given).Load.Features!;

        Assert.Equal(
            ("sample", transform, prevalence),
            (written.Id!.Name, written.Transform?.ToString().ToLowerInvariant(), written.MinPrevalence)
        );
    }

    [Fact]
    public void One_command_gives_a_report_and_a_pipeline_that_repeats_it()
    {
        using var scratch = new Scratch();
        var (samples, features) = (new MadeUp(200), new MadeUp(200, seed: 2));
        var (cause, noise) = (features.Noise(), samples.Noise());
        features.With("name", row => $"s{row}").With("cause", cause).With("a", features.Noise()).With("b", features.Noise());
        samples
            .With("sample", row => $"s{row}")
            .With("id", row => row / 4)
            .With("y", row => cause(row) + noise(row))
            .With("z", samples.Noise());
        scratch.Write("s.csv", samples.Text);
        scratch.Write("f.csv", features.Text);

        Tool.Run(
                scratch.Folder,
                "run s.csv --features f.csv --transform rank --cluster id --response y --exclude z --exclude b --out one".Split(
                    ' '
                )
            )
            .Succeeded();
        Tool.Run(scratch.Folder, "run", "one/pipeline.yaml", "--out", "two").Succeeded();

        Assert.Contains("\nwithin,cause,true,", scratch.Read("one/selection.csv"));
        Assert.Equal(scratch.Read("one/selection.csv"), scratch.Read("two/selection.csv"));
        Assert.Contains("replaced by its ranks", scratch.Read("one/report.html"));
    }

    private static LoadedTable Load(string features, string more = "", string keys = "", string samples = Samples)
    {
        using var scratch = new Scratch();
        var load = RoleTests.Settings(
            $"cluster: id, features: {{file: '{scratch.Write("features.csv", features)}'{keys}}}{more}"
        );
        return FromFile(scratch.Write("samples.csv", samples), load);
    }
}
