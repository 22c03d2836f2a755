namespace KnockoffPipeline.Tests;

/// <summary>Paths in the checkout.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.GetFullPath(Path.Combine(Root, relative));

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "KnockoffPipeline.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
