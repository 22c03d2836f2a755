namespace KnockoffPipeline.Formats;

/// <summary>A table whose header has been read. Its body can be read any number of times.</summary>
/// <param name="name">What messages call it.</param>
internal abstract class TableSource(string name) : IDisposable
{
    // Where the distance between a row and its line changes: after blank rows and cells with line breaks.
    private readonly List<Jump> jumps = [];
    private readonly Dictionary<int, Declaration> declarations = [];
    private TableLayout? stated;

    public string Name { get; protected set; } = name;

    /// <summary>Trimmed; empty for a column without a name.</summary>
    public string[] Headers { get; protected set; } = [];

    /// <summary>The line or row of the header, where there is one.</summary>
    public int? HeaderLine { get; protected set; }

    /// <summary>The number of rows, or somewhat more.</summary>
    public long LikelyRows { get; protected set; }

    /// <summary>How it is read, such as <c>UTF-8 text, separated by ';'</c>.</summary>
    public string Description { get; protected set; } = "";

    /// <summary>Whether 1.234 has a decimal point when nothing in the table says otherwise.</summary>
    public bool PresumesPoint { get; protected set; } = true;

    /// <summary>The guesses that the user should check.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Whether the headers are names in a program, to be taken letter for letter, with any spaces.</summary>
    public virtual bool NamesAreExact => false;

    /// <summary>Whether the likely rows were counted, and are not just what a header claims.</summary>
    public virtual bool AreRowsCounted => false;

    public string HeaderPlace => HeaderLine is { } line ? PlaceOfLine(line) : Name;

    protected virtual string LineWord => "row";

    /// <summary>What a column is known to hold; null where its cells must tell.</summary>
    public Settled? SettledAt(int column) => declarations.GetValueOrDefault(column)?.Settled;

    /// <summary>What a row under the header says that a column's cells are; null if none does.</summary>
    public ColumnKind? StatedAt(int column) => stated?.KindOf(column);

    /// <summary>The variable label of a column, if it has one.</summary>
    public string? LabelAt(int column) => declarations.GetValueOrDefault(column)?.Label;

    /// <summary>Adds each cell to its column's buffer, where there is one, and skips blank rows.</summary>
    public void Read(CellBuffer?[] buffers, ParallelOptions parallel)
    {
        jumps.Clear();
        ReadBody(buffers, parallel);
    }

    /// <summary>Where a row of the body, from 0, stands in the file.</summary>
    public virtual string PlaceOfRow(int row)
    {
        var jump = jumps.LastOrDefault(jump => jump.Row <= row, new Jump(0, 1));
        return PlaceOfLine(jump.Line + row - jump.Row);
    }

    /// <summary>Adds a warning, once however often the body is read.</summary>
    public void Warn(string? warning)
    {
        if (warning is not null && !Warnings.Contains(warning))
            Warnings.Add(warning);
    }

    public virtual void Dispose() { }

    protected abstract void ReadBody(CellBuffer?[] buffers, ParallelOptions parallel);

    protected void Declare(int column, Settled? settled, string? label) =>
        declarations[column] = new Declaration(settled, string.IsNullOrWhiteSpace(label) ? null : CellText.Tidy(label));

    /// <summary>Takes the rows under the header for variable labels.</summary>
    protected void DeclareLabels(TableLayout layout)
    {
        stated = layout;
        for (var column = 0; layout.LastHeadLine != HeaderLine && column < Headers.Length; column++)
            Declare(column, null, layout.LabelOf(column) is var label && label != Headers[column] ? label : null);
    }

    protected string PlaceOfLine(long line) => $"{Name}, {LineWord} {line}";

    protected void NoteLine(int row, long line)
    {
        if (jumps.Count == 0 || jumps[^1].Line - jumps[^1].Row != line - row)
            jumps.Add(new Jump(row, line));
    }

    private sealed record Declaration(Settled? Settled, string? Label);

    private readonly record struct Jump(int Row, long Line);
}
