using System.Runtime.InteropServices;

namespace KnockoffPipeline.Formats;

/// <summary>
/// Linux hands out memory a small page at a time as it is first written, which in a virtual machine can take longer than
/// parsing the numbers that fill it. Asked beforehand, it gives large pages, and all at once.
/// </summary>
internal static class FreshMemory
{
    private const int FewestNumbers = 1 << 14;
    private const int LargePages = 14;
    private const int FillNow = 23;

    /// <summary>For an array that is about to be filled. A system that does not know the advice ignores it.</summary>
    public static void Expect(double[] array)
    {
        if (!OperatingSystem.IsLinux() || array.Length < FewestNumbers)
            return;
        var pin = GCHandle.Alloc(array, GCHandleType.Pinned);
        var start = pin.AddrOfPinnedObject() & -Environment.SystemPageSize;
        var length = pin.AddrOfPinnedObject() + ((nint)array.Length * sizeof(double)) - start;
        _ = Advise(start, length, LargePages);
        _ = Advise(start, length, FillNow);
        pin.Free();
    }

    [DllImport("libc", EntryPoint = "madvise")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Advise(nint start, nint length, int advice);
}
