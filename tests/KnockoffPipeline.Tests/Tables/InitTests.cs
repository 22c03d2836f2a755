using System.Text;
using System.Text.Json;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

public class InitTests
{
    [Fact]
    public void The_pipeline_runs_as_it_is_from_another_folder()
    {
        using var scratch = new Scratch();
        var init = Tool.Run(Repository.Root, "init", "pipelines/data/males.csv", "--cluster", "nr", "--response", "wage");
        Assert.Equal(0, init.Status);
        Assert.Matches(@"school +numeric +between +100% +0 +predictor", init.Errors);
        Assert.Matches(@"residence +4 categories +within +\d+% +1,245", init.Errors);
        Assert.Contains("\n  time: year ", init.Output);
        Assert.Contains("loses 1,245 of 4,360 rows", init.Output);

        scratch.Write("p.yaml", init.Output);
        Assert.Equal(4360 - 1245, RowsAnalysed(scratch));
    }

    [Fact]
    public void Awkward_names_and_options_survive_the_trip_through_YAML()
    {
        using var scratch = new Scratch();
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 300)
            .Select(row =>
                $"{row + 1};{row / 5};{random.Next(9)},5;{(row == 3 ? -99 : random.Next(50))};{random.Next(3)};Größe {row};{(row % 9 == 0 ? row % 4 : "")}\r\n"
            );
        var text = string.Concat(rows.Prepend("A title\r\n;no;2020;x: [1] #;null;\"say \"\"when\"\"\\\";rarely\r\n"));
        File.WriteAllBytes(scratch.PathOf("my data #1.csv"), Encoding.Latin1.GetBytes(text));

        var init = Tool.Run(
            scratch.Folder,
            "init",
            "my data #1.csv",
            "--cluster",
            "no",
            "--response",
            "2020",
            "--categorical",
            "null",
            "--missing-codes",
            "-99,-98",
            "--encoding",
            "windows-1252",
            "--delimiter",
            ";",
            "--decimal",
            ",",
            "--header-line",
            "2"
        );
        Assert.True(init.Status == 0, init.Errors);
        Assert.Matches("- \"column 1\" +# it numbers the rows", init.Output);
        Assert.Matches("- rarely +# most of its values are missing", init.Output);

        // As Windows PowerShell saves it.
        File.WriteAllText(scratch.PathOf("p.yaml"), init.Output.ReplaceLineEndings("\r\n"), Encoding.Unicode);
        Assert.Equal(299, RowsAnalysed(scratch));
        Assert.Contains("x: [1] #", scratch.Read("out/selection.csv"));
    }

    [Fact]
    public void Data_with_one_level_need_no_cluster()
    {
        var init = Tool.Run(Repository.Root, "init", "pipelines/data/males.csv", "--response", "union", "--exclude", "nr");
        Assert.Contains("# cluster: COLUMN", init.Output);
        Assert.Contains("no counts as 0 and yes as 1", init.Output);
        Assert.Matches("exper +numeric +pooled", init.Errors);
    }

    [Fact]
    public void The_table_of_columns_names_the_level_of_each()
    {
        var data = new MadeUp(1200);
        var ofItem = data.Noise();
        data.With("g", row => row / 60).With("id", row => row / 12).With("q", row => row % 12).With("y", data.Noise());
        data.With("a", data.Noise(60)).With("b", data.Noise(12)).With("c", row => ofItem(row % 12));
        using var scratch = new Scratch();
        scratch.Write("d.csv", data.Text);

        var init = Tool.Run(scratch.Folder, "init d.csv --cluster g --cluster id --crossed q --response y".Split(' '));

        Assert.Matches(@"\ny +numeric +within .*\na +numeric +g .*\nb +numeric +between .*\nc +numeric +q ", init.Errors);
    }

    [Fact]
    public void Every_key_of_load_is_an_option()
    {
        const string Options =
            "init pipelines/data/males.csv --response wage --cluster nr --predictors union --predictors residence --match-case "
            + "--missing impute --imputations 3 --impute-from-response false --not-missing NA,x --missing-codes {exper:[0]}";

        var init = Tool.Run(Repository.Root, [.. Options.Split(' ').Select(word => word.Replace(":[", ": ["))]).Succeeded();
        var load = PipelineReaderTests.Read(init.Output).Load;

        Assert.Equal(["union", "residence"], Loading.NamesOf(load.Predictors!));
        Assert.Equal((true, new MissingSettings(MissingRule.Impute, 3, false)), (load.MatchCase, load.Missing));
        Assert.Equal(["NA", "x"], load.NotMissing);
        Assert.Equal(["0"], Assert.Single(load.ColumnMissingCodes).Codes);
    }

    [Fact]
    public void Names_under_terms_match_whatever_their_case()
    {
        using var scratch = new Scratch();
        var data = new MadeUp(200);
        scratch.Write("d.csv", data.With("y", data.Noise()).With("a", data.Noise()).With("b", data.Noise()).Text);
        scratch.Write("p.yaml", "load: {file: d.csv, response: y}\nterms: {interactions: [[A, ' B']], curves: [A]}");

        Assert.Equal(200, RowsAnalysed(scratch));
        Assert.Contains("\npooled,a:b,", scratch.Read("out/selection.csv"));
    }

    [Fact]
    public void A_wrong_name_prints_no_pipeline()
    {
        var init = Tool.Run(Repository.Root, "init", "pipelines/data/males.csv", "--cluster", "nr", "--response", "wages");
        Assert.Equal((2, ""), (init.Status, init.Output));
        Assert.Contains("--response: there is no column 'wages' in males.csv. Did you mean 'wage'?", init.Errors);
    }

    private static int RowsAnalysed(Scratch scratch)
    {
        var run = Tool.Run(scratch.Folder, "run", "p.yaml", "--out", "out");
        Assert.True(run.Status == 0, run.Errors);
        using var result = JsonDocument.Parse(scratch.Read("out/result.json"));
        return result.RootElement.GetProperty("data").GetProperty("rows").GetInt32();
    }
}
