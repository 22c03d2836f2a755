using System.Globalization;

namespace KnockoffPipeline.Yaml;

/// <summary>Typed values of a mapping that has passed its <see cref="Shape"/>. A key that is absent gives null.</summary>
internal static class NodeValues
{
    public static string? Text(this Mapping map, string key) => (map[key] as Scalar)?.Text;

    public static double? Number(this Mapping map, string key) => map[key] is Scalar scalar ? scalar.Number() : null;

    public static double Number(this Node scalar) => double.Parse(((Scalar)scalar).Text, CultureInfo.InvariantCulture);

    public static int? Whole(this Mapping map, string key) => (int?)map.Number(key);

    public static bool? Flag(this Mapping map, string key) => map.Text(key) is { } text ? FlagShape.Parse(text) : null;

    public static IReadOnlyList<Node> Items(this Mapping map, string key) => (map[key] as Sequence)?.Items ?? [];

    public static ColumnName Name(this Node scalar) => new(((Scalar)scalar).Text, scalar.Place);

    public static ColumnName[] Names(this Mapping map, string key) => [.. map.Items(key).Select(Name)];

    public static ColumnName Name(this Entry entry) => new(entry.Key, entry.Place);

    public static string Text(this Node scalar) => ((Scalar)scalar).Text;

    public static string[] Texts(this Node list) => [.. ((Sequence)list).Items.Select(Text)];

    public static string[] Texts(this Mapping map, string key) => map[key]?.Texts() ?? [];
}
