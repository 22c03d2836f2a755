namespace KnockoffPipeline.Formats;

/// <summary>Tells a full disk from other failures to write.</summary>
internal static class DiskSpace
{
    // .NET hands on the system's own code: ENOSPC and EDQUOT, or Windows' two for a full disk and one for a quota.
    private static readonly uint[] Codes =
        OperatingSystem.IsWindows() ? [0x80070070, 0x80070027, 0x8007050F]
        : OperatingSystem.IsLinux() ? [28, 122]
        : [28, 69];

    public static bool RanOut(Exception failure) => failure is IOException && Codes.Contains((uint)failure.HResult);

    /// <summary>A file beyond the file system's or the user's limit on size, which .NET reports as a faulty argument.</summary>
    public static bool FileTooLarge(Exception failure) =>
        failure is ArgumentOutOfRangeException
        && failure.Message.Contains("too large for the file system", StringComparison.Ordinal);
}
