namespace KnockoffPipeline.Tests;

/// <summary>A temporary folder that goes with the test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("knockoff-test-").FullName;

    public string PathOf(string name) => Path.Combine(Folder, name);

    /// <summary>Writes a file and returns its path.</summary>
    public string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    /// <summary>Writes a shell script that can be run, and returns its path. Skips the test where there is no sh.</summary>
    public string Program(string name, string commands)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The stand-in programs are for sh.");
        var path = Write(name, $"#!/bin/sh\n{commands}\n");
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        return path;
    }

    /// <summary>Links to a folder and returns the link's path. Skips the test if Windows does not let this user make links.</summary>
    public string Link(string name, string folder)
    {
        try
        {
            Directory.CreateSymbolicLink(PathOf(name), PathOf(folder));
        }
        catch (Exception failure) when (OperatingSystem.IsWindows() && failure is IOException or UnauthorizedAccessException)
        {
            Assert.Skip("Links need an administrator or Windows' developer mode.");
        }

        return PathOf(name);
    }

    public string Read(string name) => File.ReadAllText(PathOf(name));

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
