namespace KnockoffPipeline;

/// <summary>Finds programs on the PATH alone. Left to itself, .NET would first run a file of that name in the current folder.</summary>
internal static class ProgramPath
{
    private const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>The full path of a program, or null. A name with a folder in it is a path already.</summary>
    public static string? Find(string program)
    {
        // An empty or relative entry of the PATH stands for the current folder too.
        var places =
            Path.GetFileName(program) != program
                ? [Path.GetFullPath(program)]
                : (Environment.GetEnvironmentVariable("PATH") ?? "")
                    .Split(Path.PathSeparator)
                    .Select(folder => folder.Trim('"'))
                    .Where(Path.IsPathFullyQualified)
                    .Select(folder => Path.Combine(folder, program));
        return places
            .Select(path => OperatingSystem.IsWindows() && !Path.HasExtension(path) ? path + ".exe" : path)
            .FirstOrDefault(CanRun);
    }

    private static bool CanRun(string path)
    {
        try
        {
            return File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & Executable) != 0);
        }
        catch (IOException)
        {
            // A link that leads nowhere.
            return false;
        }
    }
}
