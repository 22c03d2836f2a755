using System.Text.Json;
using System.Text.Json.Nodes;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Tests;

public class ResultFileTests
{
    private static readonly RunResult Run = SampleResults.Run(SampleResults.HostileNames);
    private static readonly StudyResult Study = SampleResults.Study(["=scenario"], SampleResults.HostileNames);

    [Fact]
    public void The_fixed_names_of_result_json_are_there()
    {
        var json = JsonNode.Parse(RunJson.Write(Run))!.AsObject();
        var (variable, term) = (json["levels"]![0]!["variables"]![1]!, json["refit"]!["terms"]![1]!);

        Assert.Equal(("format", 1), (json.First().Key, (int)json["format"]!));
        Assert.Equal((1480, 160), ((int)json["data"]!["rows"]!, (int)json["data"]!["clusters"]!));
        Assert.Equal(["within", "between"], json["levels"]!.AsArray().Select(level => (string)level!["name"]!));
        Assert.Equal(
            ("=1+1", true, Run.Levels[0].Variables[1].Frequency),
            ((string)variable["name"]!, (bool)variable["selected"]!, (double)variable["frequency"]!)
        );
        Assert.Equal((Run.Refit!.Terms[1].Name, "within"), ((string)term["name"]!, (string)term["level"]!));
        Assert.Equal((Run.Refit.Terms[1].Estimate, 0.05), ((double)term["estimate"]!, (double)term["se"]!));
        Assert.Equal((0.5, 1.0), ((double)json["refit"]!["sd_cluster"]!, (double)json["refit"]!["sd_residual"]!));
        Assert.Equal(Run.Warnings, json["warnings"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public void A_run_and_a_study_come_back_as_they_were()
    {
        using var scratch = new Scratch();
        var (run, study) = (RunJson.Write(SampleResults.Nested()), StudyJson.Write(Study));

        var studyRead = StudyJson.Read(scratch.Write("s.json", study));

        Assert.Equal(run, RunJson.Write(RunJson.Read(scratch.Write("r.json", run))));
        Assert.Equal(study, StudyJson.Write(studyRead));
        Assert.Equal(Study.Summary, studyRead.Summary);
    }

    [Fact]
    public void The_writer_gives_what_the_generated_serialiser_gives()
    {
        static void AssertAlike(JsonNode? generated, string written)
        {
            generated!["format"] = 1;
            Assert.True(JsonNode.DeepEquals(generated, JsonNode.Parse(written)), $"{generated}\n{written}");
        }

        var run = SampleResults.Nested();

        AssertAlike(JsonSerializer.SerializeToNode(run, ResultJson.Stored.RunResult), RunJson.Write(run));
        AssertAlike(JsonSerializer.SerializeToNode(Study, ResultJson.Stored.StudyResult), StudyJson.Write(Study));
    }

    [Fact]
    public void Fields_that_a_stored_result_lacks_are_empty()
    {
        var run = RunJson.Read(SampleResults.Stored(RunJson.FileName));
        var level = run.Levels[0];

        Assert.All(
            [run.Data.Groupings, level.GuaranteeParts, level.Method!.RobustBy, level.Variables[0].Members],
            (System.Collections.IEnumerable list) => Assert.Empty(list)
        );
        Assert.Equal((Family.Gaussian, null, null), (run.Data.Family, level.Method!.Rule, level.Variables[0].AdjustedP));
    }

    [Fact]
    public void Adjusted_and_plain_p_values_have_their_fixed_names_and_infinity_is_null()
    {
        var variable = Run.Levels[0].Variables[0] with { AdjustedP = 0.25, PValue = 0.125, EValue = double.PositiveInfinity };
        var files = ResultFiles.ForRun(Run with { Levels = [Run.Levels[0] with { Variables = [variable] }] }).ToDictionary();

        var json = JsonNode.Parse(files[RunJson.FileName])!["levels"]![0]!["variables"]![0]!;

        Assert.Equal((0.25, 0.125, null), ((double)json["adjusted_p"]!, (double)json["p_value"]!, json["e_value"]));
        Assert.Matches(
            ",knockoff_correlation,adjusted_p,p_value,estimate,se,corrected,low,high\n.*,0.25,0.125,,,,,\n$",
            files["selection.csv"]
        );
    }

    [Fact]
    public void Formulas_stay_text_in_the_csv_files()
    {
        var selection = ResultFiles.ForRun(Run).Single(file => file.Name == "selection.csv").Text;
        var summary = ResultFiles.ForStudy(Study).Single(file => file.Name == "summary.csv").Text;

        Assert.Contains("\nwithin,'=1+1,true,", selection);
        Assert.Contains("\nwithin,\"a,b;\"\"c\"\"\",false,", selection);
        Assert.Contains("\n'=scenario,'@SUM(A1),pooled,", summary);
    }

    [Fact]
    public void The_summary_has_its_fixed_columns_and_leaves_undefined_cells_empty()
    {
        var row = new SummaryRow
        {
            Scenario = "s",
            Method = "m",
            Level = "within",
            Replicates = 1,
            Pfer = new(2, null),
            Fdr = new(0.5, 0.25),
            Seconds = 1.5,
        };

        Assert.Equal(
            "scenario,method,level,replicates,pfer,pfer_se,fdr,fdr_se,tpr,tpr_se,seconds\ns,m,within,1,2,,0.5,0.25,,,1.5\n",
            ResultFiles.ForStudy(Study with { Summary = [row] }).Single(file => file.Name == "summary.csv").Text
        );
    }

    [Theory]
    [InlineData("\"format\": 1", "\"format\": 2", "has format 2, and this version of knockoff reads up to 1")]
    [InlineData("\"format\": 1,", "", "'format' is missing")]
    [InlineData("\"rows\": 1480,", "\"rows\": 1480", "line 5: the file is cut short or is not JSON")]
    [InlineData("\"frequency\": 0.49", "\"frequency\": 49", "'levels[0].variables[2].frequency' should be between 0 and 1")]
    [InlineData("\"part\": \"between\"", "\"part\": \"above\"", "variables[0].part' should be one of within, between, whole")]
    [InlineData("\"left_out\"", "\"other\"", "'levels[0].left_out' is missing")]
    [InlineData("\"selector\"", "\"other\"", "'levels[0].method.selector' is missing")]
    [InlineData("\"size\": 5", "\"size\": 0", "'data.cluster_sizes[1].size' should be a whole number of at least 1")]
    [InlineData("\"robust_by\": []", "\"robust_by\": [null]", "'levels[0].method.robust_by[0]' should be text")]
    [InlineData("\"sd_cluster\": 0.5", "\"sd_cluster\": 1e999", "'refit.sd_cluster' should be a number")]
    public void A_newer_or_damaged_file_is_refused_with_the_place(string good, string bad, string message)
    {
        using var scratch = new Scratch();
        var path = scratch.Write("result.json", RunJson.Write(Run).Replace(good, bad));

        var refusal = Assert.Throws<InputException>(() => RunJson.Read(path));

        Assert.StartsWith(path, refusal.Message);
        Assert.Contains(message, refusal.Message);
    }

    [Fact]
    public void Saving_removes_our_stale_plots_and_nothing_else()
    {
        using var scratch = new Scratch();
        ResultFolder.Save(scratch.Folder, RunReport.Render(Run));
        File.Copy(scratch.PathOf("plots/between-effects.svg"), scratch.PathOf("plots/between-effects-kept.svg"));
        scratch.Write("plots/between-knockoffs.svg", "<svg>redrawn by the user</svg>");

        ResultFolder.Save(scratch.Folder, RunReport.Render(Run with { Levels = [Run.Levels[0]], Refit = null }));

        Assert.Equal(
            ["between-effects-kept", "between-knockoffs", "cluster-sizes", "within-knockoffs", "within-selection"],
            Directory.GetFiles(scratch.PathOf("plots")).Select(Path.GetFileNameWithoutExtension).Order()
        );
    }
}
