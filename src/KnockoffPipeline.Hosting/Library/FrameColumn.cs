using System.Collections;
using Deedle;

namespace KnockoffPipeline.Hosting;

/// <summary>A frame's column with null for a missing value. Values are boxed one at a time, so a large frame is not copied.</summary>
internal sealed class FrameColumn(IVector vector) : IReadOnlyList<object?>
{
    public int Count => (int)vector.Length;

    public object? this[int index] => vector.ObjectSequence.ElementAt(index).ValueOrDefault;

    public static IReadOnlyList<object?> Of<TRow>(Frame<TRow, string> frame, string name) =>
        new FrameColumn(frame.Columns[name].Vector);

    public IEnumerator<object?> GetEnumerator() =>
        vector.ObjectSequence.Select(object? (value) => value.ValueOrDefault).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
