using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>One sheet of an xlsx or xls workbook.</summary>
internal sealed class WorkbookSource : BinarySource
{
    private IExcelDataReader reader = null!;
    private int sheetIndex;

    private WorkbookSource(string path, LoadSettings load, bool zipped)
        : base(path, "a workbook", "Save it again as xlsx or CSV, without a password.") => Decode(() => FindTable(load, zipped));

    private sealed record Sheet(int Index, string Name, bool Visible, int Rows, int Width, SampleRow? Header);

    public static TableSource Open(string path, LoadSettings load, bool zipped) => new WorkbookSource(path, load, zipped);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        reader.Reset();
        for (var skipped = 0; skipped < sheetIndex; skipped++)
            reader.NextResult();
        ReadRows(buffers, cancellation);
    }

    private void FindTable(LoadSettings load, bool zipped)
    {
        if (zipped)
            CheckArchive();
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        reader = ExcelReaderFactory.CreateReader(Stream);
        var sheets = new List<Sheet>();
        do sheets.Add(Look(sheets.Count, load));
        while (reader.NextResult());

        var sheet = load.Sheet is null ? Likeliest(sheets, load) : Named(sheets, load.Sheet);
        Name = sheets.Count > 1 ? $"{Name}, sheet {CellText.Show(sheet.Name)}" : Name;
        var header = sheet.Header ?? throw HeaderRow.NotFound(Name, load);
        sheetIndex = sheet.Index;
        Headers = header.Cells[..sheet.Width];
        HeaderLine = header.Line;
        LikelyRows = Math.Max(0, sheet.Rows - header.Line);
        PresumesPoint = false;
        Description = $"sheet {CellText.Show(sheet.Name)} of a workbook, with the header in row {header.Line}";
    }

    private void CheckArchive()
    {
        using (var archive = new ZipArchive(Stream, ZipArchiveMode.Read, leaveOpen: true))
            DataLimits.CheckUnpacked(Name, Stream.Length, archive.Entries.Sum(entry => entry.Length));
        Stream.Position = 0;
    }

    private void ReadRows(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        // A cell merged downwards shows its value beside every row, but only the first holds it.
        var merges = (reader.MergeCells ?? []).Where(range => range.FromRow >= HeaderLine).ToLookup(range => range.FromRow + 1);
        var cells = new object?[reader.FieldCount];
        var mergedUntil = new int[cells.Length];
        for (int line = 1, rows = 0; reader.Read(); line++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (line <= HeaderLine)
                continue;
            var reach = 0;
            for (var column = 0; column < cells.Length; column++)
            {
                if (line > mergedUntil[column] && (cells[column] = Cell(column)) is not null)
                    reach = column + 1;
            }

            foreach (var range in merges[line].Where(range => range.FromColumn < cells.Length))
                mergedUntil[range.FromColumn] = range.ToRow + 1;
            if (reach == 0)
                continue;
            if (reach > buffers.Length)
            {
                throw new InputException(
                    $"{PlaceOfLine(line)}, column {reach}: {CellText.Show(CellText.Of(cells[reach - 1]))} is outside the table. "
                        + "Remove it, or give its column a header."
                );
            }

            NoteLine(rows++, line);
            for (var column = 0; column < buffers.Length; column++)
                buffers[column]?.AddValue(cells[column]);
        }
    }

    // The reader gives null for an error such as #N/A too.
    private object? Cell(int column) =>
        reader.GetValue(column) is var value && value is string text && string.IsNullOrWhiteSpace(text) ? null : value;

    private Sheet Look(int index, LoadSettings load)
    {
        var sample = new List<SampleRow>();
        for (var line = 1; sample.Count < HeaderRow.SampleSize && reader.Read(); line++)
        {
            if (line >= (load.HeaderLine ?? 1))
            {
                sample.Add(
                    new SampleRow(
                        line,
                        [
                            .. Enumerable
                                .Range(0, reader.FieldCount)
                                .Select(column => CellText.Trim(CellText.Of(Cell(column))).ToString()),
                        ]
                    )
                );
            }
        }

        var header = HeaderRow.Find(sample, load);
        var width = header is null ? 0 : sample.Where(row => row.Line >= header.Line).Max(row => row.Reach);
        return new Sheet(index, reader.Name, reader.VisibleState is null or "visible", reader.RowCount, width, header);
    }

    private Sheet Named(List<Sheet> sheets, string wanted) =>
        sheets.Find(sheet => sheet.Name == wanted)
        ?? sheets.Find(sheet => CellText.Alike(sheet.Name, wanted))
        ?? (int.TryParse(wanted, out var number) ? sheets.ElementAtOrDefault(number - 1) : null)
        ?? throw new InputException(
            $"{Name}: has no sheet '{wanted}'. {Spelling.Hint(wanted, sheets.Select(sheet => sheet.Name))}"
        );

    // The one sheet that has the pipeline's columns. Where none has, the longest gives the best error message.
    private Sheet Likeliest(List<Sheet> sheets, LoadSettings load)
    {
        var best = sheets
            .Where(sheet => sheet.Header is not null)
            .GroupBy(sheet => (Names: HeaderRow.NamesIn(sheet.Header!, load), sheet.Visible))
            .MaxBy(group => group.Key);
        if (best is { Key.Names: > 0 } && best.Count() > 1)
        {
            throw new InputException(
                $"{Name}: the sheets {CellText.ShowSome([.. best.Select(sheet => sheet.Name)])} all have the columns asked for. Choose one with 'sheet'."
            );
        }

        return best?.MaxBy(sheet => sheet.Rows) ?? sheets[0];
    }
}
