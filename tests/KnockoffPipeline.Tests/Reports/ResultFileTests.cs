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

    // The reflection serialiser sees every property, so it notices one that the writer or the reader forgot.
    [Fact]
    public void A_run_and_a_study_come_back_as_they_were()
    {
        using var scratch = new Scratch();
        var variable = Run.Levels[0].Variables[0] with { EValue = 3.5, Contrast = "yes vs no" };
        var run = Run with
        {
            Data = Run.Data with { Imputations = 5 },
            Levels =
            [
                Run.Levels[0] with
                {
                    Variables = [variable],
                    EValueThreshold = 2,
                    WhyEmpty = "Why.",
                    Warnings = ["Mind."],
                },
                Run.Levels[1],
            ],
        };

        Assert.Equal(
            JsonSerializer.Serialize(run),
            JsonSerializer.Serialize(RunJson.Read(scratch.Write("r.json", RunJson.Write(run))))
        );
        Assert.Equal(
            JsonSerializer.Serialize(Study),
            JsonSerializer.Serialize(StudyJson.Read(scratch.Write("s.json", StudyJson.Write(Study))))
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
