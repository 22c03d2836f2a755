using System.Text;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>The commented pipeline that <c>knockoff init</c> prints.</summary>
internal sealed class StarterPipeline
{
    private const int CommentColumn = 30;
    private readonly StringBuilder text = new();

    private StarterPipeline() { }

    /// <summary>Does the work of <c>init</c>: reads the file, and gives a pipeline that runs as it is.</summary>
    public static string For(LoadSettings load, CancellationToken cancellation) =>
        Write(load, TableLoader.Survey(load, cancellation));

    /// <param name="load">What the user said about the data.</param>
    /// <param name="survey">What reading them with it found.</param>
    public static string Write(LoadSettings load, TableSurvey survey)
    {
        var pipeline = new StarterPipeline();
        pipeline.Line("# Save this as pipeline.yaml, check it, then run: knockoff run pipeline.yaml");
        pipeline.Line("format: 1");
        pipeline.Line("seed: 1");
        pipeline.Line("load:");
        pipeline.WriteFile(load, survey);
        pipeline.WriteRoles(load, survey);
        pipeline.WriteSuggestions(load, survey);
        pipeline.WriteMissing(load, survey);
        pipeline.Line("select:");
        pipeline.Line(
            "  control: {pfer: 1}",
            $"at most 1 false selection expected{(survey.Cluster is null ? "" : " at each level")}; or {{fdr: 0.1}}"
        );
        return pipeline.text.ToString();
    }

    /// <summary>Why the pipeline excludes a column, or null. One that is mostly missing would cost most of the rows.</summary>
    public static string? ExclusionReason(SurveyedColumn column, TableSurvey survey)
    {
        static bool IsSparse(SurveyedColumn column) => column.Missing > column.Profile.Filled;
        var replaceable =
            column.Role == Role.Candidate
            && IsSparse(column)
            && survey.Kept.Any(other => other.Role == Role.Candidate && !IsSparse(other));
        return column.SetAsideFor?.Clause ?? (replaceable ? "most of its values are missing" : null);
    }

    private void WriteFile(LoadSettings load, TableSurvey survey)
    {
        Line("  # A full path, so that this file works from any folder. A relative path starts from this file's folder.");
        Line($"  file: {YamlText.Value(load.File!)}");
        (string Key, string? Value)[] options =
        [
            ("sheet", load.Sheet),
            ("encoding", load.Encoding),
            ("delimiter", load.Delimiter == '\t' ? "tab" : load.Delimiter?.ToString()),
            ("decimal", survey.DecimalMark?.ToString()),
        ];
        foreach (var (key, value) in options.Where(option => option.Value is not null))
            Line($"  {key}: {YamlText.Value(value!)}");
        if (load.HeaderLine is { } line)
            Line($"  header-line: {line}");
    }

    private void WriteRoles(LoadSettings load, TableSurvey survey)
    {
        if (survey.Cluster is { } cluster)
        {
            Line(
                $"  cluster: {YamlText.Value(cluster.Name)}",
                $"{cluster.Categories!.Count:N0} clusters in {cluster.Values.Length:N0} rows"
            );
        }
        else
        {
            Line("  # cluster: COLUMN", "if the rows come in groups; without it they count as independent");
        }

        Line(
            $"  response: {YamlText.Value(survey.Response.Name)}",
            survey.Response.Categories is [var no, var yes] ? $"{no} counts as 0 and {yes} as 1" : null
        );

        var excluded = load
            .Exclude.Select(column => (column.Name, Reason: (string?)null))
            .Concat(
                survey
                    .Columns.Select(column => (column.Column.Name, Reason: ExclusionReason(column, survey)))
                    .Where(column => column.Reason is not null)
            )
            .ToList();
        Line(excluded.Count == 0 ? "  exclude: []" : "  exclude:", "every other column is a predictor");
        foreach (var (name, reason) in excluded)
            Line($"    - {YamlText.Value(name)}", reason);
    }

    private void WriteSuggestions(LoadSettings load, TableSurvey survey)
    {
        List<string> With(Concern concern) =>
            [
                .. survey
                    .Kept.Where(column => column.Remarks.Any(remark => remark.Concern == concern))
                    .Select(column => column.Column.Name),
            ];
        var (times, labels) = (With(Concern.Time), With(Concern.Labels));
        if (times.Count > 0)
            Line($"  # adjust: {YamlText.Value(times)}", "looks like time: always in the model, never up for selection");
        if (load.Categorical.Count > 0)
        {
            Line(
                $"  categorical: {YamlText.Value(load.Categorical.Select(column => column.Name))}",
                labels.Count > 0 ? $"perhaps also {YamlText.Value(labels)}" : null
            );
        }
        else if (labels.Count > 0)
        {
            Line($"  # categorical: {YamlText.Value(labels)}", "if these numbers are labels");
        }
        else if (times.Count > 0)
        {
            Line($"  # categorical: {YamlText.Value(times)}", "for an effect of each period in place of a trend");
        }
    }

    private void WriteMissing(LoadSettings load, TableSurvey survey)
    {
        var likely = survey
            .Kept.SelectMany(column =>
                column
                    .Remarks.Where(remark => remark.Code is not null)
                    .Select(remark => $"{YamlText.Value(column.Column.Name)}: [{YamlText.Value(remark.Code!)}]")
            )
            .ToList();
        if (load.MissingCodes.Count > 0)
            Line($"  missing-codes: {YamlText.Value(load.MissingCodes)}");
        else if (likely.Count > 0)
            Line($"  # missing-codes: {{{string.Join(", ", likely)}}}", "if these stand for missing values");

        var gappy = survey.Columns.Where(column => column.Missing > 0 && ExclusionReason(column, survey) is null).ToList();
        var rows = survey.Response.Values.Length;
        var lost = Enumerable.Range(0, rows).Count(row => gappy.Exists(column => double.IsNaN(column.Column.Values[row])));
        if (lost > 0)
            Line("  missing: drop", $"loses {lost:N0} of {rows:N0} rows; or impute, or fail");
    }

    private void Line(string content, string? comment = null) =>
        text.Append(comment is null ? content : $"{content.PadRight(CommentColumn)}  # {OneLine(comment)}").Append('\n');

    // A comment can hold a user's label, which must not end the line.
    private static string OneLine(string comment) =>
        string.Concat(
            comment.Select(letter =>
                char.IsControl(letter) || letter is '\u2028' or '\u2029' or '\ufeff' or >= '\ufffe' ? ' ' : letter
            )
        );
}
