using KnockoffPipeline.Cli;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Tests;

public class ReportCommandTests
{
    private static readonly RunResult Run = SampleResults.Run(SampleResults.PlainNames);
    private static readonly StudyResult Study = SampleResults.Study(["only"], ["one", "other"]);

    [Theory]
    [InlineData("result.json", "4,360 rows in 545 clusters")]
    [InlineData("study.json", "4 methods on 1 scenario, 40 replicates each")]
    public void Results_of_format_1_still_open(string name, string expected)
    {
        using var scratch = new Scratch();
        File.Copy(SampleResults.Stored(name), scratch.PathOf(name));

        var outcome = Tool.Run(scratch.Folder, "report", ".");

        Assert.Equal((0, ""), (outcome.Status, outcome.Errors));
        Assert.Contains(expected, scratch.Read(outcome.Output.Trim()));
    }

    [Fact]
    public void A_cut_file_exits_2_and_leaves_the_old_report()
    {
        using var scratch = new Scratch();
        scratch.Write("result.json", RunJson.Write(Run)[..500]);
        scratch.Write("report.html", "old");

        var outcome = Tool.Run(scratch.Folder, "report", ".");

        Assert.Equal((2, "old"), (outcome.Status, scratch.Read("report.html")));
        Assert.Contains("cut short", outcome.Errors);
    }

    [Fact]
    public void A_real_run_keeps_names_as_text_and_its_report_is_rebuilt_without_the_data()
    {
        using var scratch = new Scratch();
        var rng = new Numerics.Rng(3);
        var rows = Enumerable
            .Range(0, 300)
            .Select(row => (Cluster: row / 5, A: rng.NextNormal(), B: rng.NextNormal(), Noise: rng.NextNormal()));
        var data = scratch.Write(
            "d.csv",
            "g,<script>alert(1)</script>,=1+1,y\n"
                + string.Concat(rows.Select(r => CsvText.Line(r.Cluster, r.A, r.B, r.A - r.B + r.Noise)))
        );
        scratch.Write("p.yaml", "load: {file: d.csv, cluster: g, response: y}\n");

        var run = Tool.Run(scratch.Folder, "run", "p.yaml", "--out", "out");

        Assert.Equal(0, run.Status);
        Assert.Matches(@"\n<script>alert\(1\)</script> +[\d.]+ .*firm", run.Output);
        Assert.Matches(@"\n=1\+1 +[-−][\d.]+ .*firm", run.Output);
        Assert.Contains("\nwithin,'=1+1,true,", scratch.Read("out/selection.csv"));
        Assert.Contains("&lt;script&gt;alert(1)", scratch.Read("out/plots/within-effects.svg"));
        var report = scratch.Read("out/report.html");
        Assert.DoesNotContain("<script", report);

        File.Delete(data);
        File.Delete(scratch.PathOf("out/report.html"));
        Assert.Equal(0, Tool.Run(scratch.Folder, "report", "out").Status);
        Assert.Equal(report, scratch.Read("out/report.html"));
    }

    [Fact]
    public void A_folder_with_a_run_and_a_study_needs_the_file_named()
    {
        using var scratch = new Scratch();
        ResultFolder.Save(scratch.Folder, [.. ResultFiles.ForRun(Run), .. ResultFiles.ForStudy(Study)]);

        Assert.Contains(
            "both a run and a study",
            Assert.Throws<InputException>(() => ReportCommand.Rebuild(scratch.Folder)).Message
        );
        Assert.Equal(RunReport.Render(Run).First().Text, File.ReadAllText(ReportCommand.Rebuild(scratch.PathOf("result.json"))));
        Assert.Equal(
            StudyReport.Render(Study).First().Text,
            File.ReadAllText(ReportCommand.Rebuild(scratch.PathOf("study.json")))
        );
    }

    [Theory]
    [InlineData("absent", "There is no folder")]
    [InlineData("", "holds neither result.json nor study.json")]
    [InlineData("notes.txt", "is not a stored result")]
    public void A_path_without_results_is_refused(string name, string message)
    {
        using var scratch = new Scratch();
        scratch.Write("notes.txt", "");

        Assert.Contains(message, Assert.Throws<InputException>(() => ReportCommand.Rebuild(scratch.PathOf(name))).Message);
    }

    // Any one value replaced by any other: either the reader objects, or the report copes.
    [Fact]
    public void An_edited_result_gives_a_report_or_a_refusal()
    {
        using var scratch = new Scratch();
        string[] values = ["null", "0", "-1", "2147483647", "1e308", "-1e308", "1e-320", "\"\"", "[]", "true"];
        var rng = new Numerics.Rng(1);
        var (reports, refusals) = (0, 0);
        (string, string)[] files =
        [
            ResultFiles.ForRun(Run).First(),
            ResultFiles.ForRun(SampleResults.Nested()).First(),
            ResultFiles.ForStudy(Study).First(),
        ];
        foreach (var (name, text) in files)
        {
            var lines = text.Split('\n');
            var fields = Enumerable
                .Range(0, lines.Length)
                .Where(i => lines[i].Contains("\": ") && lines[i][^1] is not ('[' or '{'));
            foreach (var field in fields.DistinctBy(i => lines[i].Split(':')[0]).SelectMany(i => Enumerable.Repeat(i, 4)))
            {
                var edited = lines.ToArray();
                edited[field] =
                    $"{lines[field].Split(':')[0]}: {values[rng.NextIndex(values.Length)]}{(lines[field][^1] == ',' ? "," : "")}";
                var path = scratch.Write(name, string.Join('\n', edited));
                var failure = Record.Exception(() =>
                    name == RunJson.FileName ? RunReport.Render(RunJson.Read(path)) : StudyReport.Render(StudyJson.Read(path))
                );

                Assert.True(failure is null or InputException, $"{edited[field]} {failure}");
                (reports, refusals) = failure is null ? (reports + 1, refusals) : (reports, refusals + 1);
            }
        }

        Assert.True(reports > 20 && refusals > 20);
    }
}
