namespace KnockoffPipeline.Formats;

/// <summary>An SPSS system file, .sav or .zsav. The values that it declares missing are missing.</summary>
internal sealed class SpssSource : StatisticsSource
{
    // Dates are seconds since 1582-10-14.
    private const double SecondsTo1970 = 141_428 * SecondsADay;
    private readonly Dictionary<List<(byte[] Value, byte[] Label)>, Settled> labelSets = [];
    private SpssDictionary dictionary = null!;
    private string[][] missingTexts = [];

    // For a text variable whose values all have labels: the index of each value.
    private Dictionary<string, int>?[] textCodes = [];

    private SpssSource(string path, LoadSettings load, CancellationToken cancellation)
        : base(path, "an SPSS file", load) => Decode(() => ReadDictionary(load, cancellation));

    public static bool Opens(ReadOnlySpan<byte> start) => start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8);

    public static TableSource Open(string path, LoadSettings load, CancellationToken cancellation) =>
        new SpssSource(path, load, cancellation);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        foreach (var row in Rows(cancellation))
        {
            for (var column = 0; column < buffers.Length; column++)
            {
                if (buffers[column] is not { } buffer)
                    continue;
                if (!dictionary.Variables[column].IsText)
                    buffer.AddNumber(NumberIn(row, dictionary.Variables[column]));
                else if (textCodes[column] is { } codes)
                    buffer.AddNumber(codes.TryGetValue(TextIn(row, column), out var index) ? index : double.NaN);
                else
                    buffer.AddText(TextIn(row, column));
            }
        }
    }

    // DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
    private static bool IsDate(SpssVariable variable) =>
        variable.Format is 20 or 22 or 23 or 24 or 28 or 29 or 30 or 38 or 39 or 41;

    private void ReadDictionary(LoadSettings load, CancellationToken cancellation)
    {
        dictionary = new SpssDictionary(Reader);
        var variables = dictionary.Variables;
        CheckColumns(variables.Count);
        OwnEncoding = dictionary.Encoding;
        Headers = [.. variables.Select(variable => Text(variable.Name))];
        missingTexts =
        [
            .. variables.Select(variable => variable.IsText ? variable.MissingValues.Select(value => Text(value)).ToArray() : []),
        ];
        using (var rows = new SpssRows(Stream, Reader, dictionary, Name))
        {
            if (dictionary.Rows > rows.UnpackedBytes / dictionary.Slots)
                throw new EndOfStreamException();
        }

        var textLabels = SurveyRows(load, cancellation);
        textCodes = new Dictionary<string, int>?[variables.Count];
        foreach (var (column, variable) in variables.Index())
        {
            var settled =
                variable.IsText ? null
                : IsDate(variable) ? Settled.Dates
                : Coded(variable.ValueLabels);
            if (textLabels.TryGetValue(column, out var labels))
            {
                textCodes[column] = labels.Keys.Index().ToDictionary(code => code.Item, code => code.Index);
                settled = Settled.Factor([.. labels.Values]);
            }

            Declare(column, settled, Text(variable.Label));
        }

        if (dictionary.Weight is { } weight && load.RowWeights is null && load.ClusterWeights is null)
        {
            Warn(
                $"SPSS weights the cases of {Name} by {CellText.Show(Text(weight.Name))}, but here each row counts once. "
                    + "If these are sampling weights, name the column under 'sampling-weights'."
            );
        }

        Description = "an SPSS file";
    }

    // Counts the rows if the header does not, and finds the text variables whose values all have labels.
    private Dictionary<int, SortedList<string, string>> SurveyRows(LoadSettings load, CancellationToken cancellation)
    {
        var labelled = new Dictionary<int, SortedList<string, string>>();
        foreach (var (column, variable) in dictionary.Variables.Index())
        {
            if (
                variable is not { IsText: true, ValueLabels: { } labels }
                || load.Numeric.Any(name => CellText.Alike(name.Name, Headers[column]))
            )
            {
                continue;
            }
            labelled[column] = new SortedList<string, string>(Comparer<string>.Create(CompareCodes));
            foreach (var (value, label) in labels.Where(label => Text(label.Value).Length > 0 && Text(label.Label).Length > 0))
                labelled[column][Text(value)] = Text(label);
        }

        LikelyRows = Math.Max(0, dictionary.Rows);
        foreach (var row in labelled.Count > 0 || dictionary.Rows < 0 ? Rows(cancellation) : [])
        {
            LikelyRows += dictionary.Rows < 0 ? 1 : 0;
            foreach (var (column, labels) in labelled)
            {
                if (TextIn(row, column) is { Length: > 0 } text && !labels.ContainsKey(text))
                    labelled.Remove(column);
            }
        }

        return labelled;
    }

    private static int CompareCodes(string first, string second)
    {
        var order = (NumberText.ValueOf(first) ?? double.PositiveInfinity).CompareTo(
            NumberText.ValueOf(second) ?? double.PositiveInfinity
        );
        return order != 0 ? order : string.CompareOrdinal(first, second);
    }

    private Settled Coded(List<(byte[] Value, byte[] Label)>? labels)
    {
        if (labels is null)
            return Settled.Numbers;
        if (labelSets.TryGetValue(labels, out var settled))
            return settled;
        var byCode = new Dictionary<double, string>();
        foreach (var (value, label) in labels.Where(label => label.Value.Length == 8))
            byCode[Reader.Double(value)] = Text(label);
        return labelSets[labels] = Settled.Coded(byCode.GetValueOrDefault);
    }

    // One array serves for every row.
    private IEnumerable<byte[]> Rows(CancellationToken cancellation)
    {
        using var rows = new SpssRows(Stream, Reader, dictionary, Name);
        var row = new byte[dictionary.Slots * 8];
        var count = 0L;
        for (; rows.Next(row); count++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (count == dictionary.Rows)
                throw new InvalidDataException($"it has more than the {count:N0} rows that it announces");
            yield return row;
        }

        if (count < dictionary.Rows)
            throw new EndOfStreamException();
    }

    private double NumberIn(byte[] row, SpssVariable variable)
    {
        var value = Reader.Double(row.AsSpan(variable.Slot * 8));
        var missing =
            value == dictionary.SystemMissing || (variable.MissingRange is var (least, most) && value >= least && value <= most);
        foreach (var code in variable.MissingValues)
            missing |= code.Length == 8 && value == Reader.Double(code);
        return missing ? double.NaN
            : IsDate(variable) ? (value - SecondsTo1970) / SecondsADay
            : value;
    }

    private string TextIn(byte[] row, int column)
    {
        var pieces = dictionary.Variables[column].Pieces;
        var text = pieces is [var (at, length)]
            ? Text(row.AsSpan(at, length))
            : Text([.. pieces.SelectMany(piece => new ArraySegment<byte>(row, piece.At, piece.Length))]);
        return missingTexts[column].Contains(text) ? "" : text;
    }
}
