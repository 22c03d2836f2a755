using System.Globalization;
using System.Text;

namespace KnockoffPipeline.Yaml;

/// <summary>Values as YAML, such that any reader takes text for text.</summary>
internal static class YamlText
{
    private static readonly string[] Reserved = ["true", "false", "yes", "no", "on", "off", "y", "n", "null"];

    /// <summary>An empty list that is written, where leaving its key out would mean something else.</summary>
    public static object None { get; } = new StringBuilder("[]");

    public static string Value(object value) =>
        value switch
        {
            string text => Quote(text),
            bool or Enum => value.ToString()!.ToLowerInvariant(),
            ColumnName column => Quote(column.Name),
            IEnumerable<object> items => $"[{string.Join(", ", items.Select(Value))}]",
            IEnumerable<KeyValuePair<string, object>> entries =>
                $"{{{string.Join(", ", entries.Select(entry => $"{Quote(entry.Key)}: {Value(entry.Value)}"))}}}",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    /// <summary>Keys and values for one line, without those that are null.</summary>
    public static Dictionary<string, object> Map(params (string Key, object? Value)[] entries) =>
        entries.Where(entry => entry.Value is not null).ToDictionary(entry => entry.Key, entry => entry.Value!);

    /// <summary>A node on one line.</summary>
    public static string Flow(Node node) =>
        node switch
        {
            Mapping map =>
                $"{{{string.Join(", ", map.Entries.OrderBy(entry => entry.Key, StringComparer.Ordinal).Select(entry => $"{Quote(entry.Key)}: {Flow(entry.Value)}"))}}}",
            Sequence list => $"[{string.Join(", ", list.Items.Select(Flow))}]",
            _ => Quote(((Scalar)node).Text),
        };

    private static string Quote(string text)
    {
        if (
            text is [var first, ..]
            && (char.IsAsciiLetter(first) || first == '/')
            && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-' or '.' or '/')
            && !Reserved.Contains(text, StringComparer.OrdinalIgnoreCase)
        )
        {
            return text;
        }

        var quoted = new StringBuilder("\"");
        foreach (var letter in text)
        {
            if (char.IsControl(letter) || letter is '\u2028' or '\u2029' or '\ufeff' or >= '\ufffe')
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}");
            else
                quoted.Append(letter is '"' or '\\' ? "\\" : "").Append(letter);
        }

        return quoted.Append('"').ToString();
    }
}
