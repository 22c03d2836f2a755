using System.Globalization;

namespace KnockoffPipeline.Yaml;

/// <summary>The options of <c>init</c> and <c>run</c>. Only the keys of <c>load</c> have one.</summary>
internal sealed class OptionSyntax : ISyntax
{
    public string Out => "--out";

    public (string, string)? Setting(string block, string key, Node value) =>
        (block, value) switch
        {
            ("load" or "features", Scalar one) => ("add", $"--{key} {Word(one.Text)}"),
            ("load", Sequence many) => ("add", string.Join(' ', many.Texts().Select(text => $"--{key} {Word(text)}"))),
            ("load", _) => ("add", $"--{key} {Word(YamlText.Flow(value))}"),
            _ => null,
        };

    public (string, string)? Place(string block, string key) => block is "load" or "features" ? ("under", $"--{key}") : null;

    private static string Word(string text) =>
        text.Length > 0 && text.All(letter => char.IsLetterOrDigit(letter) || "_.,-/+".Contains(letter))
            ? text
            : $"'{text.Replace("'", @"'\''")}'";
}

/// <summary>A call in a programming language, where a pipeline's values are literals.</summary>
internal abstract class CallSyntax
{
    protected abstract string Flag(bool value);

    protected abstract string List(IReadOnlyList<string> items);

    protected abstract string Map(IEnumerable<(string Key, string Value)> entries);

    /// <summary>A key with its value, in the block that is an argument. The keys of the features lie one deeper.</summary>
    protected (string Block, string Value) InBlock(string block, string key, string value) =>
        block == "features"
            ? ("load", Map([(block, Map([(key.Replace("features-", ""), value)]))]))
            : (block, Map([(key, value)]));

    protected static string Quoted(string text) => $"\"{text.Replace(@"\", @"\\").Replace("\"", "\\\"")}\"";

    protected string Literal(Node value) =>
        value switch
        {
            Scalar { IsQuoted: false, Text: "true" or "false" } flag => Flag(flag.Text == "true"),
            Scalar { IsQuoted: false } number
                when double.TryParse(number.Text, CultureInfo.InvariantCulture, out var read)
                    && read.ToString(CultureInfo.InvariantCulture) == number.Text => number.Text,
            Sequence many => List([.. many.Items.Select(Literal)]),
            Mapping map => Map(map.Entries.Select(entry => (entry.Key, Literal(entry.Value)))),
            _ => Quoted(value.Text()),
        };
}

/// <summary>The arguments of <c>knockoffpipeline.select</c>.</summary>
internal sealed class PythonSyntax : CallSyntax, ISyntax
{
    private static readonly string[] Arguments =
        "response cluster predictors exclude adjust crossed slopes time family event event-value start strata trials exposure offset features transform min-prevalence".Split(
            ' '
        );

    public string Out => "out=";

    public (string, string)? Setting(string block, string key, Node value) =>
        (
            "pass",
            value is Mapping { Entries: [{ Key: "pfer" or "fdr" } target] } && key == "control"
                ? $"{target.Key}={Literal(target.Value)}"
                : Argument(block, key, Literal(value))
        );

    public (string, string)? Place(string block, string key) => ("under", Argument(block, key, "...").TrimEnd('.'));

    protected override string Flag(bool value) => value ? "True" : "False";

    protected override string List(IReadOnlyList<string> items) => $"[{string.Join(", ", items)}]";

    protected override string Map(IEnumerable<(string Key, string Value)> entries) =>
        $"{{{string.Join(", ", entries.Select(entry => $"{Quoted(entry.Key)}: {entry.Value}"))}}}";

    private string Argument(string block, string key, string value) =>
        Arguments.Contains(key) ? $"{key.Replace('-', '_')}={value}"
        : key == "sampling-weights" ? $"weights={value}"
        : InBlock(block, key, value) switch
        {
            var (name, keys) => $"{name}={keys}",
        };
}

/// <summary>The formula and the arguments of R's <c>knockoff</c>.</summary>
internal sealed class RSyntax : CallSyntax, ISyntax
{
    public string Out => "out =";

    public (string, string)? Setting(string block, string key, Node value)
    {
        string[] names = value is Mapping ? [] : [.. (value is Sequence many ? many.Texts() : [value.Text()]).Select(Name)];
        var term = (key, names) switch
        {
            ("cluster", [_, ..]) => $"(1 | {string.Join('/', names)})",
            ("crossed", [_, ..]) => string.Join(" + ", names.Select(name => $"(1 | {name})")),
            ("strata", [_, ..]) => $"strata({string.Join(", ", names)})",
            ("event", [var marks]) => $"Surv(time, {marks})",
            ("start", [var start]) => $"Surv({start}, stop, event)",
            ("trials", [var trials]) => $"cbind(successes, {trials} - successes)",
            ("exposure", [var size]) => $"offset(log({size}))",
            ("offset", [var offset]) => $"offset({offset})",
            ("exclude", [_, ..]) => string.Join(' ', names.Select(name => $"- {name}")),
            _ => null,
        };
        return (key, value) switch
        {
            _ when term is not null => ("put", $"{term} in the formula"),
            ("family", Scalar { Text: "gaussian" or "binomial" or "poisson" }) => ("pass", $"family = {names[0]}"),
            ("family", _) => ("pass", $"family = {Literal(value)}"),
            ("sampling-weights", Scalar) => ("pass", $"weights = {names[0]}"),
            ("control", Mapping { Entries: [{ Key: "pfer" or "fdr" } target] }) => (
                "pass",
                $"{target.Key} = {Literal(target.Value)}"
            ),
            _ => ("pass", Argument(block, key, Literal(value))),
        };
    }

    public (string, string)? Place(string block, string key) =>
        key switch
        {
            "predictors" => ("among", "the formula's predictors"),
            "response" => ("on", "the formula's left"),
            "exclude" => ("after", "a minus in the formula"),
            "cluster" => ("in", "(1 | outer/inner)"),
            "crossed" => ("in", "a (1 | g) of its own"),
            "slopes" => ("in", "(1 + x | g)"),
            "categorical" => ("in", "factor()"),
            "strata" or "offset" => ("in", $"{key}()"),
            "exposure" => ("in", "offset(log())"),
            "trials" => ("in", "cbind(successes, failures)"),
            "start" or "event" => ("in", "Surv(start, stop, event)"),
            "sampling-weights" => ("under", "weights ="),
            _ => ("under", Argument(block, key, "...").TrimEnd('.', ' ')),
        };

    protected override string Flag(bool value) => value ? "TRUE" : "FALSE";

    protected override string List(IReadOnlyList<string> items) => items is [var only] ? only : $"c({string.Join(", ", items)})";

    protected override string Map(IEnumerable<(string Key, string Value)> entries) =>
        $"list({string.Join(", ", entries.Select(entry => $"{Name(entry.Key)} = {entry.Value}"))})";

    private string Argument(string block, string key, string value)
    {
        var (name, given) = key is "features" or "transform" or "min-prevalence"
            ? (key.Replace('-', '_'), value)
            : InBlock(block, key, value);
        return $"{name} = {given}";
    }

    private static string Name(string text) =>
        text.Length > 0 && char.IsLetter(text[0]) && text.All(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_')
            ? text
            : $"`{text.Replace(@"\", @"\\").Replace("`", @"\`")}`";
}
