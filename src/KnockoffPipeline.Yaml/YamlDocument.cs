using System.Text;
using KnockoffPipeline.Formats;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using ScalarEvent = YamlDotNet.Core.Events.Scalar;

namespace KnockoffPipeline.Yaml;

/// <summary>A YAML text with the name that messages call it by, and the folder that its paths are relative to.</summary>
internal sealed record YamlDocument(string Text, string Name, string Folder)
{
    private const int MostBytes = 4 << 20;
    private const int MostValues = 500_000;
    private const int MostDepth = 32;
    private static readonly string[] DataExtensions = ".csv .tsv .xlsx .xls .parquet .gz .dta .sav .zsav .xpt".Split(' ');

    public static YamlDocument Open(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                Directory.Exists(path) ? $"{path}: this is a folder, not a YAML file." : $"{path}: there is no such file."
            );
        }

        if (DataExtensions.Contains(Path.GetExtension(path).ToLowerInvariant()))
        {
            throw new InputException(
                $"{path}: this is data, not a pipeline. Give it to 'knockoff run' with --response (and --cluster), or have 'knockoff init' write a pipeline for it."
            );
        }

        try
        {
            // The length of a pipe is not known beforehand.
            using var stream = File.OpenRead(path);
            var bytes = new byte[stream.CanSeek ? Math.Min(stream.Length, MostBytes) + 1 : MostBytes + 1];
            var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            return length > MostBytes
                ? throw new InputException($"{path}: a YAML file may have at most {MostBytes >> 20} MB.")
                : new YamlDocument(Decode(bytes[..length]), path, Path.GetDirectoryName(Path.GetFullPath(path))!);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the file cannot be read. {failure.Message}");
        }
    }

    /// <summary>The full path of a file or folder that the document names. Windows separators work everywhere.</summary>
    public string Resolve(string path)
    {
        var full = Path.GetFullPath(path.Replace('\0', '?'), Folder);
        var converted = Path.GetFullPath(full.Replace('\\', '/'));
        return !Path.Exists(full) && Path.Exists(converted) ? converted : full;
    }

    /// <summary>The one mapping that the document holds, with aliases expanded. Repeated keys are added to the problems.</summary>
    public Mapping Parse(Problems problems)
    {
        var parser = new Parser(new StringReader(Text));
        try
        {
            parser.Consume<StreamStart>();
            if (!parser.TryConsume<DocumentStart>(out _))
                throw new InputException($"{Name}: the file is empty.");
            var root = new Builder(this, parser, problems).Read(0);
            parser.Consume<DocumentEnd>();
            while (parser.TryConsume<DocumentStart>(out var start))
            {
                if (!parser.TryConsume<ScalarEvent>(out var rest) || rest.Value.Length > 0)
                    throw new InputException($"{Place(start.Start)}: a second YAML document starts here; only one is allowed.");
                parser.Consume<DocumentEnd>();
            }

            return root as Mapping ?? throw new InputException($"{root.Place}: expected keys and values, such as 'seed: 1'.");
        }
        catch (Exception failure) when (failure is YamlException or InvalidOperationException)
        {
            throw new InputException(Explain(failure, parser));
        }
    }

    private static string Decode(byte[] bytes)
    {
        if (
            bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]
            || (System.Text.Unicode.Utf8.IsValid(bytes) && !bytes.Contains((byte)0))
        )
        {
            return new StreamReader(new MemoryStream(bytes), Encoding.UTF8, detectEncodingFromByteOrderMarks: true).ReadToEnd();
        }
        // A wrong guess cannot mislead: a name that is decoded wrongly matches no column or file.
        var encoding = bytes switch
        {
            [_, 0, ..] => Encoding.Unicode,
            [0, ..] => Encoding.BigEndianUnicode,
            _ => Encodings.MendedUtf8,
        };
        return encoding.GetString(bytes).TrimStart('\ufeff');
    }

    private string Place(Mark mark) => $"{Name}, line {mark.Line}";

    private string Explain(Exception failure, Parser parser)
    {
        var lines = Text.Split('\n');
        var line = (int)Math.Max((failure as YamlException)?.Start.Line ?? 1, parser.Current?.Start.Line ?? 1);
        var tabbed = Array.FindIndex(lines, Math.Min(line - 1, lines.Length), text => text.TrimStart(' ').StartsWith('\t'));
        if (tabbed >= 0 && (tabbed <= line || failure.Message.Contains("tab")))
            return $"{Name}, line {tabbed + 1}: this is not valid YAML. Indent with spaces, not tabs.";
        var cause = failure is YamlException ? failure.Message : "A bracket or a quote may be left open.";
        var near = string.Concat(lines.Skip(line - 1).Take(2));
        var advice =
            near.Contains('\u00a0') ? " Replace the non-breaking spaces near here with plain ones."
            : near.Contains('\\') ? " Put a path with backslashes in single quotes."
            : "";
        return $"{Name}, line {line}: this is not valid YAML. {cause}{advice}";
    }

    private sealed class Builder(YamlDocument document, Parser parser, Problems problems)
    {
        private readonly Dictionary<string, (Node Node, int Values)> anchors = [];
        private int values;

        public Node Read(int depth)
        {
            parser.Accept<ParsingEvent>(out var next);
            var place = document.Place(next!.Start);
            if (depth > MostDepth)
                throw new InputException($"{place}: values may be nested at most {MostDepth} deep.");
            if (parser.TryConsume<AnchorAlias>(out var alias))
            {
                if (!anchors.TryGetValue(alias.Value.Value, out var known))
                {
                    throw new InputException(
                        $"{place}: no anchor '&{alias.Value}' comes before this. Quote a name that starts with '*'."
                    );
                }

                Count(known.Values, place);
                return known.Node;
            }

            var before = values;
            Count(1, place);
            var start = parser.Consume<NodeEvent>();
            Node node = start switch
            {
                ScalarEvent scalar => new Scalar(place, scalar.Value, scalar.Style != ScalarStyle.Plain),
                SequenceStart => ReadSequence(place, depth),
                _ => ReadMapping(place, depth),
            };
            if (!start.Anchor.IsEmpty)
                anchors[start.Anchor.Value] = (node, values - before);
            return node;
        }

        private void Count(int more, string place)
        {
            if ((values += more) > MostValues)
                throw new InputException($"{place}: with its aliases expanded, the file has more than {MostValues:N0} values.");
        }

        private Sequence ReadSequence(string place, int depth)
        {
            var items = new List<Node>();
            while (!parser.TryConsume<SequenceEnd>(out _))
                items.Add(Read(depth + 1));
            return new Sequence(place, items);
        }

        // Of several mappings, the earlier one wins.
        private static List<Mapping>? Merged(Node value)
        {
            var items = (value as Sequence)?.Items ?? [value];
            return items.All(item => item is Mapping) ? [.. items.Cast<Mapping>()] : null;
        }

        private Mapping ReadMapping(string place, int depth)
        {
            var (entries, inherited, keys) = (new List<Entry>(), new List<Entry>(), new HashSet<string>());
            while (!parser.TryConsume<MappingEnd>(out _))
            {
                var (key, value) = (Read(depth + 1), Read(depth + 1));
                if (key is not Scalar name)
                    problems.Add(key.Place, "a key must be a plain name.");
                else if (name is { Text: "<<", IsQuoted: false } && Merged(value) is { } merged)
                    inherited.AddRange(merged.SelectMany(map => map.Entries));
                else if (keys.Add(name.Text))
                    entries.Add(new Entry(name.Text, name.Place, value));
                else
                    problems.Add(key.Place, $"the key '{name.Text}' is given twice.");
            }

            entries.AddRange(inherited.Where(entry => keys.Add(entry.Key)));
            return new Mapping(place, entries);
        }
    }
}
