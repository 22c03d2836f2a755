using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff init</c>: a pipeline on standard output, and a table of the columns on standard error.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var data = new Argument<string>("DATA")
        {
            Description = "A CSV, TSV, xlsx, xls, Parquet, Stata, SPSS or SAS transport file.",
        };
        var options = new DataOptions { Response = { Required = true } };
        var command = new Command("init", "Read a data file and print a commented pipeline for it.") { data };
        Array.ForEach(options.All, command.Add);
        return command.Does(
            (parsed, cancellation) =>
            {
                Console.Out.Write(
                    Pipeline(options.Read(parsed, parsed.GetRequiredValue(data)), cancellation, withWarnings: true)
                );
                return ExitStatus.Done;
            }
        );
    }

    /// <summary>The text of a pipeline for a file. How each column is used goes to standard error.</summary>
    /// <param name="load">What the user said about the data.</param>
    /// <param name="cancellation">Ends the reading.</param>
    /// <param name="withWarnings">False if a run follows, which has them too.</param>
    public static string Pipeline(LoadSettings load, CancellationToken cancellation, bool withWarnings = false)
    {
        var proposal = Proposal.For(load, cancellation);
        var survey = proposal.Survey;
        Terminal.Note($"{Path.GetFileName(load.File)} is read as {survey.Description}.");
        Console.Error.Write($"\n{ColumnTable(proposal)}\n");
        foreach (var warning in withWarnings ? new SurveyWarnings(survey).All() : [])
            Terminal.Warn(warning);
        foreach (var (why, keys) in FamilyHints.For(survey))
            Terminal.Note($"The model is linear. Consider '{string.Join("' with '", keys)}', {why}.");
        return StarterPipeline.Write(proposal);
    }

    private static TextTable ColumnTable(Proposal proposal)
    {
        var survey = proposal.Survey;
        var table = new TextTable("column", "kind", "level", "variance between", "missing", "use") { RightAligned = [3, 4] };
        foreach (var column in survey.Columns.Where(column => column.Plan.IsInUse).OrderBy(column => column.Plan.Index))
        {
            var (level, share) = Spread(column, survey.Cluster);
            table.Add(column.Column.Name, Kind(column), level, share, $"{column.Missing:N0}", Use(column, proposal));
        }

        return table;
    }

    private static (string Level, string Share) Spread(SurveyedColumn column, Column? cluster)
    {
        if (column.Plan.IsGrouping || column.Profile.Filled == 0)
            return ("", "");
        if (column.Profile.Least == column.Profile.Most)
            return ("constant", "");
        if (cluster is null)
            return ("pooled", "");
        var share = ColumnProfile.BetweenShare(column.Column, cluster);
        return (column.Profile.IsConstantInClusters ? "between" : "within", double.IsNaN(share) ? "" : $"{100 * share:F0}%");
    }

    private static string Kind(SurveyedColumn column) =>
        column switch
        {
            { Profile.Filled: 0 } => "empty",
            { Plan.IsGrouping: true, Column.Categories: { } ids } => $"{ids.Count:N0} ids",
            { Column.Categories.Count: 2 } => "binary",
            { Column.Categories: { } labels } => $"{labels.Count:N0} {(labels.Count == 1 ? "category" : "categories")}",
            { Typed.Kind: ColumnKind.Dates } => "date",
            _ => column.Profile.Distinct(2) == 2 ? "binary" : "numeric",
        };

    private static string Use(SurveyedColumn column, Proposal proposal)
    {
        if (proposal.Survey.ReasonToExclude(column) is { } reason)
            return $"set aside: {reason}";
        var role = column.Role switch
        {
            Role.Cluster when !ReferenceEquals(column.Column, proposal.Survey.Cluster) => "outer grouping",
            Role.Crossed => "crossed grouping",
            Role.RowWeights or Role.ClusterWeights => "sampling weights",
            Role.Adjust => "adjusted for",
            Role.Candidate => "predictor",
            var other => YamlText.Value(other),
        };
        var found = proposal.Reasons.ContainsKey(column.Name) ? ", found in the data" : "";
        return string.Join("; ", column.Remarks.Select(remark => remark.Clause).Prepend(role + found));
    }
}
