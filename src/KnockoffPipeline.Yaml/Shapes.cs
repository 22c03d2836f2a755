using System.Globalization;
using System.Text.Json.Nodes;

namespace KnockoffPipeline.Yaml;

/// <summary>What a YAML value may be. One description serves both the checks and the JSON Schema for editors.</summary>
internal abstract class Shape
{
    /// <summary>What is expected, as in "takes a whole number".</summary>
    public abstract string Expected { get; }

    /// <summary>Whether a list here is the value itself, and not the axis of a study's grid.</summary>
    public virtual bool TakesList => false;

    /// <summary>What stands for the value in the help of a command.</summary>
    public virtual string Placeholder => "VALUE";

    /// <summary>The value without its faulty parts, which are added to the problems; null if nothing of it is left.</summary>
    public abstract Node? Check(Node node, string name, Problems problems);

    /// <param name="grids">Whether lists may stand for single values, as in a study.</param>
    public abstract JsonObject Schema(bool grids);

    /// <summary>The shape under a key, if this is a mapping that knows it.</summary>
    public virtual Shape? Child(string key) => null;

    /// <summary>The schema of a value that may, in a grid, be a list of such values.</summary>
    protected static JsonObject SchemaOfValue(Shape shape, bool grids) =>
        grids && !shape.TakesList
            ? AnyOf(shape.Schema(grids), new JsonObject { ["type"] = "array", ["items"] = shape.Schema(grids) })
            : shape.Schema(grids);

    protected static JsonObject AnyOf(params JsonNode[] schemas) => new() { ["anyOf"] = new JsonArray(schemas) };

    protected Node? Reject(Node node, string name, Problems problems, string advice = "")
    {
        var found = node switch
        {
            Scalar scalar => $"'{scalar.Text}'",
            Sequence => "a list",
            _ => "keys and values",
        };
        problems.Add(node.Place, $"'{name}' takes {Expected}, not {found}.{advice}");
        return null;
    }
}

/// <summary>Any scalar, as it is written: <c>no</c> and <c>2020</c> are names like any other.</summary>
internal sealed class TextShape(string expected = "one name", string placeholder = "VALUE") : Shape
{
    public override string Placeholder => placeholder;

    public override string Expected => expected;

    public override Node? Check(Node node, string name, Problems problems) => node as Scalar ?? Reject(node, name, problems);

    public override JsonObject Schema(bool grids) => new() { ["type"] = new JsonArray("string", "number", "boolean") };
}

/// <summary>A finite number between bounds, which are inclusive unless it is open.</summary>
internal sealed class NumberShape(double least = double.NegativeInfinity, double most = double.PositiveInfinity) : Shape
{
    public bool Whole { get; init; }

    public bool Open { get; init; }

    public override string Expected =>
        (Whole ? "a whole number" : "a number")
        + (double.IsFinite(least), double.IsFinite(most)) switch
        {
            (true, true) => Open ? $" above {least} and below {most}" : $" from {least} to {most}",
            (true, false) => Open ? $" above {least}" : $" of at least {least}",
            (false, true) => $" of at most {most}",
            _ => "",
        };

    public static NumberShape Count(double least, double most) => new(least, most) { Whole = true };

    public override Node? Check(Node node, string name, Problems problems) =>
        node is Scalar scalar
        && double.TryParse(scalar.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
        && (!Whole || double.IsInteger(value))
        && (Open ? value > least && value < most : value >= least && value <= most)
            ? node
            : Reject(node, name, problems);

    public override JsonObject Schema(bool grids)
    {
        var schema = new JsonObject { ["type"] = Whole ? "integer" : "number" };
        if (double.IsFinite(least))
            schema[Open ? "exclusiveMinimum" : "minimum"] = least;
        if (double.IsFinite(most))
            schema[Open ? "exclusiveMaximum" : "maximum"] = most;
        return schema;
    }
}

/// <summary>True or false, or else one further word.</summary>
internal sealed class FlagShape(string? word = null) : Shape
{
    public override string Expected => word is null ? "true or false" : $"true, false or {word}";

    public static bool? Parse(string text) =>
        text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => null,
        };

    public override Node? Check(Node node, string name, Problems problems) =>
        node is Scalar scalar && (Parse(scalar.Text) is not null || scalar.Text.Equals(word, StringComparison.OrdinalIgnoreCase))
            ? node
            : Reject(node, name, problems);

    public override JsonObject Schema(bool grids) =>
        word is null ? new() { ["type"] = "boolean" } : new() { ["enum"] = new JsonArray(true, false, word) };
}

internal sealed class ChoiceShape(params IReadOnlyList<string> choices) : Shape
{
    public override string Expected => string.Join(" | ", choices);

    public override string Placeholder => string.Join('|', choices);

    public override Node? Check(Node node, string name, Problems problems)
    {
        if (node is not Scalar scalar)
            return Reject(node, name, problems);
        if (choices.FirstOrDefault(choice => choice.Equals(scalar.Text, StringComparison.OrdinalIgnoreCase)) is { } known)
            return scalar with { Text = known };
        var hint = Spelling.Hint(scalar.Text, choices);
        return Reject(node, name, problems, hint.EndsWith('?') ? $" {hint}" : "");
    }

    public override JsonObject Schema(bool grids) =>
        new() { ["enum"] = new JsonArray([.. choices.Select(choice => (JsonNode)choice)]) };
}

/// <summary>A list; a single item may stand without brackets.</summary>
internal sealed class ListShape(Shape item) : Shape
{
    /// <summary>Whether a key with nothing after it is a slip, and not an empty list.</summary>
    public bool MayNotBeBlank { get; init; }

    public override string Expected => "a list";

    public override string Placeholder => item.Placeholder;

    public override bool TakesList => true;

    public override Node? Check(Node node, string name, Problems problems) =>
        new Sequence(
            node.Place,
            [.. ((node as Sequence)?.Items ?? [node]).Select(one => item.Check(one, name, problems)).OfType<Node>()]
        );

    public override JsonObject Schema(bool grids) =>
        AnyOf(new JsonObject { ["type"] = "array", ["items"] = item.Schema(false) }, item.Schema(false));
}

/// <summary>Two names in brackets.</summary>
internal sealed class PairShape : Shape
{
    public override string Expected => "pairs of names, such as [[a, b], [a, c]]";

    public override bool TakesList => true;

    public override Node? Check(Node node, string name, Problems problems) =>
        node is Sequence { Items: [Scalar, Scalar] } ? node : Reject(node, name, problems, " Each pair has brackets of its own.");

    public override JsonObject Schema(bool grids) =>
        new()
        {
            ["type"] = "array",
            ["items"] = new TextShape().Schema(false),
            ["minItems"] = 2,
            ["maxItems"] = 2,
        };
}
