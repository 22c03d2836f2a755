namespace KnockoffPipeline.Tests;

/// <summary>The build output of the third-party plugins in tests/KnockoffPipeline.TestPlugins.</summary>
internal static class Outside
{
    public const string Assembly = "KnockoffPipeline.TestPlugins.dll";

    public static string Folder { get; } =
        Path.GetFullPath(
            Path.Combine(
                Repository.PathOf("tests/KnockoffPipeline.TestPlugins"),
                Path.GetRelativePath(Repository.PathOf("src/KnockoffPipeline.Cli"), Tool.Folder)
            )
        );

    public static string CopyTo(Scratch scratch, string name)
    {
        var target = Directory.CreateDirectory(scratch.PathOf(name)).FullName;
        foreach (var file in Directory.GetFiles(Folder))
            File.Copy(file, Path.Combine(target, Path.GetFileName(file)));
        return target;
    }
}
