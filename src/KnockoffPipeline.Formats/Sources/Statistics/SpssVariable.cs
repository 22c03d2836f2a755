namespace KnockoffPipeline.Formats;

/// <summary>A variable of an SPSS file, with its texts and values still as the file has them.</summary>
/// <param name="name">Its name of up to eight bytes.</param>
/// <param name="slot">Its place in a row, in slots of eight bytes.</param>
/// <param name="width">The length of its text; 0 for numbers.</param>
internal sealed class SpssVariable(byte[] name, int slot, int width)
{
    public byte[] ShortName { get; } = name;

    public byte[] Name { get; set; } = name;

    public int Slot { get; } = slot;

    public bool IsText { get; } = width > 0;

    /// <summary>Where the pieces of its text stand in a row. Text of over 255 bytes has several.</summary>
    public List<(int At, int Length)> Pieces { get; } = [(slot * 8, width)];

    /// <summary>The kind of its print format, which tells dates from other numbers.</summary>
    public int Format { get; init; }

    public byte[] Label { get; init; } = [];

    public List<byte[]> MissingValues { get; } = [];

    public (double Least, double Most)? MissingRange { get; init; }

    /// <summary>Variables may share one list.</summary>
    public List<(byte[] Value, byte[] Label)>? ValueLabels { get; set; }
}
