using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff init</c>: a pipeline on standard output, and a table of the columns on standard error.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var data = new Argument<string>("DATA") { Description = "A CSV, TSV, xlsx, xls or Parquet file." };
        var cluster = Text("--cluster", "COLUMN", "The column that names each row's cluster; leave out for data with one level.");
        var response = Text("--response", "COLUMN", "The column to explain: numbers, or two categories.");
        response.Required = true;
        var exclude = Repeated("--exclude", "COLUMN", "A column to leave out");
        var categorical = Repeated("--categorical", "COLUMN", "A column that holds labels, even if they are numbers");
        var codes = Repeated("--missing-codes", "VALUE", "A further value that means missing, such as -99");
        var sheet = Text("--sheet", "NAME", "A workbook's sheet, by name or number [default: the one with these columns].");
        var encoding = Text("--encoding", "NAME", "The encoding of a text file, such as windows-1250 [default: detected].");
        var delimiter = Text("--delimiter", "CHARACTER", "What separates cells: one character, or tab [default: detected].");
        var mark = Text("--decimal", "MARK", "The decimal mark [default: detected].").AcceptOnlyFromAmong(".", ",");
        var headerLine = CommonOptions.Positive("--header-line", "The line or row of the header [default: detected].");

        var command = new Command("init", "Read a data file and print a commented pipeline for it.")
        {
            data,
            cluster,
            response,
            exclude,
            categorical,
            codes,
            sheet,
            encoding,
            delimiter,
            mark,
            headerLine,
        };
        return command.Does(
            (parsed, cancellation) =>
            {
                List<ColumnName> Named(Option<string[]> option) =>
                    [.. (parsed.GetValue(option) ?? []).Select(name => new ColumnName(name, option.Name))];
                var load = new LoadSettings
                {
                    File = parsed.GetValue(data) is { Length: > 0 } path
                        ? Path.GetFullPath(path)
                        : throw new InputException("DATA is empty. Name the data file."),
                    Cluster = parsed.GetValue(cluster) is { } name ? new ColumnName(name, cluster.Name) : null,
                    Response = new ColumnName(parsed.GetValue(response)!, response.Name),
                    Exclude = Named(exclude),
                    Categorical = Named(categorical),
                    MissingCodes =
                    [
                        .. (parsed.GetValue(codes) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries)),
                    ],
                    Sheet = parsed.GetValue(sheet),
                    Encoding = parsed.GetValue(encoding),
                    Delimiter = Delimiter(parsed.GetValue(delimiter)),
                    DecimalMark = parsed.GetValue(mark)?[0],
                    HeaderLine = parsed.GetValue(headerLine),
                };
                return Run(load, cancellation);
            }
        );
    }

    private static int Run(LoadSettings load, CancellationToken cancellation)
    {
        var survey = TableLoader.Survey(load, cancellation);
        Terminal.Note($"{Path.GetFileName(load.File)} is read as {survey.Description}.");
        Console.Error.Write($"\n{ColumnTable(survey)}\n");
        foreach (var warning in survey.Warnings())
            Terminal.Warn(warning);
        Console.Out.Write(StarterPipeline.Write(load, survey));
        return ExitStatus.Done;
    }

    private static TextTable ColumnTable(TableSurvey survey)
    {
        var table = new TextTable("column", "kind", "level", "variance between", "missing", "use") { RightAligned = [3, 4] };
        foreach (var column in survey.Columns.OrderBy(column => column.Typed.Plan.Index))
        {
            var (level, share) = Spread(column, survey.Cluster);
            table.Add(column.Column.Name, Kind(column), level, share, $"{column.Missing:N0}", Use(column, survey));
        }

        return table;
    }

    private static (string Level, string Share) Spread(SurveyedColumn column, Column? cluster)
    {
        if (column.Role == Role.Cluster || column.Profile.Filled == 0)
            return ("", "");
        if (column.Profile.Least == column.Profile.Most)
            return ("constant", "");
        if (cluster is null)
            return ("pooled", "");
        var share = ColumnProfile.BetweenShare(column.Column, cluster);
        return (column.Profile.IsConstantInClusters() ? "between" : "within", double.IsNaN(share) ? "" : $"{100 * share:F0}%");
    }

    private static string Kind(SurveyedColumn column) =>
        column switch
        {
            { Profile.Filled: 0 } => "empty",
            { Role: Role.Cluster, Column.Categories: { } ids } => $"{ids.Count:N0} ids",
            { Column.Categories.Count: 2 } => "binary",
            { Column.Categories: { } labels } => $"{labels.Count:N0} {(labels.Count == 1 ? "category" : "categories")}",
            { Typed.Kind: ColumnKind.Dates } => "date",
            _ => column.Profile.Distinct(2) == 2 ? "binary" : "numeric",
        };

    private static string Use(SurveyedColumn column, TableSurvey survey)
    {
        if (StarterPipeline.ExclusionReason(column, survey) is { } reason)
            return $"set aside: {reason}";
        var role = column.Role switch
        {
            Role.Cluster => "cluster",
            Role.Response => "response",
            _ => "predictor",
        };
        return string.Join("; ", column.Remarks.Select(remark => remark.Clause).Prepend(role));
    }

    private static char? Delimiter(string? given) =>
        given switch
        {
            null => null,
            "tab" or "\\t" => '\t',
            [var only] => only,
            _ => throw new InputException($"--delimiter takes one character or tab, not '{given}'."),
        };

    private static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    private static Option<string[]> Repeated(string name, string value, string description) =>
        new(name) { Description = $"{description}; may be repeated.", HelpName = value };
}
