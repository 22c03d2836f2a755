using System.CommandLine;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary>The options that describe a data file in place of a pipeline's <c>load</c>.</summary>
internal sealed class DataOptions
{
    private readonly Option<string[]> cluster = Repeated(
        "--cluster",
        "COLUMN",
        "The column that names each row's cluster, or several, outermost first"
    );
    private readonly Option<string[]> crossed = Repeated("--crossed", "COLUMN", "A grouping that is not nested, such as items");
    private readonly Option<string?> time = CommonOptions.Text(
        "--time",
        "COLUMN",
        "The column that orders a cluster's rows [default: detected]."
    );
    private readonly Option<string?> weights = CommonOptions.Text(
        "--sampling-weights",
        "COLUMN",
        "The column with the rows' sampling weights."
    );
    private readonly Option<string?> family = CommonOptions
        .Text(
            "--family",
            "NAME",
            "gaussian, binomial, poisson, ordinal or cox [default: binomial for two values, else gaussian]."
        )
        .AcceptOnlyFromAmong([.. Enum.GetValues<Family>().Select(one => YamlText.Value(one))]);
    private readonly Option<string?> marks = CommonOptions.Text(
        "--event",
        "COLUMN",
        "For cox: the column with 1 for an event and 0 for a censored time."
    );
    private readonly Option<string?> exposure = CommonOptions.Text(
        "--exposure",
        "COLUMN",
        "For poisson: the column with the time or size at risk."
    );
    private readonly Option<string[]> order = Repeated(
        "--order",
        "LABELS",
        "For ordinal: the response's labels, lowest first, such as low,mid,high"
    );
    private readonly Option<string[]> adjust = Repeated("--adjust", "COLUMN", "A column that is always in the model");
    private readonly Option<string[]> exclude = Repeated("--exclude", "COLUMN", "A column to leave out");
    private readonly Option<string[]> categorical = Repeated(
        "--categorical",
        "COLUMN",
        "A column that holds labels, even if they are numbers"
    );
    private readonly Option<string[]> numeric = Repeated(
        "--numeric",
        "COLUMN",
        "A column that holds amounts, even if they look like ids"
    );
    private readonly Option<string[]> wide = Repeated("--wide", "NAME", "A variable with a column for each period");
    private readonly Option<string[]> codes = Repeated(
        "--missing-codes",
        "VALUE",
        "A further value that means missing, such as -99"
    );
    private readonly Option<string?> sheet = CommonOptions.Text(
        "--sheet",
        "NAME",
        "A workbook's sheet, by name or number [default: the one with these columns]."
    );
    private readonly Option<string?> encoding = CommonOptions.Text(
        "--encoding",
        "NAME",
        "The encoding of a text file, such as windows-1250 [default: detected]."
    );
    private readonly Option<string?> delimiter = CommonOptions.Text(
        "--delimiter",
        "CHARACTER",
        "What separates cells: one character, or tab [default: detected]."
    );
    private readonly Option<string?> mark = CommonOptions
        .Text("--decimal", "MARK", "The decimal mark [default: detected].")
        .AcceptOnlyFromAmong(".", ",");
    private readonly Option<int?> headerLine = CommonOptions.Positive(
        "--header-line",
        "The line or row of the header [default: detected]."
    );

    public Option<string?> Response { get; } = CommonOptions.Text("--response", "COLUMN", "The column to explain.");

    public Option[] All =>
        [
            cluster,
            Response,
            crossed,
            time,
            weights,
            family,
            marks,
            exposure,
            order,
            adjust,
            exclude,
            categorical,
            numeric,
            wide,
            codes,
            sheet,
            encoding,
            delimiter,
            mark,
            headerLine,
        ];

    /// <summary>Without <c>--family</c>, an event, an exposure or an order implies it.</summary>
    public LoadSettings Read(ParseResult parsed, string path)
    {
        ColumnName? One(Option<string?> option) => parsed.GetValue(option) is { } name ? new ColumnName(name, option.Name) : null;
        ColumnName[] Named(Option<string[]> option) =>
            [.. (parsed.GetValue(option) ?? []).Select(name => new ColumnName(name, option.Name))];
        string[] Split(Option<string[]> option) =>
            [.. (parsed.GetValue(option) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))];
        var load = new LoadSettings
        {
            File = path.Length > 0 ? Path.GetFullPath(path) : throw new InputException("DATA is empty. Name the data file."),
            Crossed = Named(crossed),
            Time = One(time),
            RowWeights = One(weights),
            Response = One(Response),
            Event = One(marks),
            Exposure = One(exposure),
            // Given one by one, labels may hold commas.
            Order = parsed.GetValue(order) is { Length: > 1 } labels ? labels : Split(order),
            Adjust = Named(adjust),
            Exclude = Named(exclude),
            Categorical = Named(categorical),
            Numeric = Named(numeric),
            Wide = [.. Named(wide).Select(name => new WideVariable(name, []))],
            MissingCodes = Split(codes),
            Sheet = parsed.GetValue(sheet),
            Encoding = parsed.GetValue(encoding),
            Delimiter = Delimiter(parsed.GetValue(delimiter)),
            DecimalMark = parsed.GetValue(mark)?[0],
            HeaderLine = parsed.GetValue(headerLine),
        };
        var given = parsed.GetValue(family);
        return load.NestedIn(Named(cluster)) with
        {
            Family = given is null ? Implied(load) : Enum.Parse<Family>(given, ignoreCase: true),
            IsFamilyGiven = given is not null,
        };
    }

    private static Family Implied(LoadSettings load) =>
        load switch
        {
            { Event: not null } => Family.Cox,
            { Exposure: not null } => Family.Poisson,
            { Order.Count: > 0 } => Family.Ordinal,
            _ => Family.Gaussian,
        };

    private static char? Delimiter(string? given) =>
        given switch
        {
            null => null,
            "tab" or "\\t" => '\t',
            [var only] => only,
            _ => throw new InputException($"--delimiter takes one character or tab, not '{given}'."),
        };

    private static Option<string[]> Repeated(string name, string value, string description) =>
        new(name) { Description = $"{description}; may be repeated.", HelpName = value };
}
