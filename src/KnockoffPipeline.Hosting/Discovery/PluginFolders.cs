using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace KnockoffPipeline.Hosting;

/// <summary>Tells, without running any of their code, which files of a folder are plugins.</summary>
internal static class PluginFolders
{
    public const string Contract = "KnockoffPipeline.Abstractions";
    private const string Manifest = ".deps.json";

    /// <summary>The folder of the plugins that ship with the host.</summary>
    public static string Bundled { get; } = FindBundled();

    public static bool IsBundled(string assembly) => Path.GetDirectoryName(Path.GetDirectoryName(assembly)) == Bundled;

    /// <summary>The main assemblies in one plugin's folder, or else in each of its subfolders.</summary>
    public static List<string> Assemblies(string folder)
    {
        var found = MainAssemblies(folder);
        if (found.Count == 0)
        {
            foreach (var inner in Directory.GetDirectories(folder))
                found.AddRange(MainAssemblies(Canonical(inner)));
        }

        found.Sort(StringComparer.Ordinal);
        return found;
    }

    /// <summary>The full path with links followed, so that two ways to name one folder compare equal.</summary>
    public static string Canonical(string path)
    {
        var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (folder.LinkTarget is not null)
            return Canonical(folder.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        return folder.Parent is { } parent ? Path.Combine(Canonical(parent.FullName), folder.Name) : folder.FullName;
    }

    // A build writes a manifest beside the main assembly alone. Without one, the assemblies' references tell.
    private static List<string> MainAssemblies(string folder)
    {
        var all = new List<string>(Directory.GetFiles(folder, "*.dll"));
        if (all.Count <= 1)
            return all;
        var described = all.FindAll(path => File.Exists(Path.ChangeExtension(path, Manifest)));
        return described.Count > 0 ? described : all.FindAll(RefersToContract);
    }

    private static bool RefersToContract(string path)
    {
        try
        {
            using var file = new PEReader(File.OpenRead(path));
            if (!file.HasMetadata)
                return false;
            var metadata = file.GetMetadataReader();
            return metadata.AssemblyReferences.Any(name =>
                metadata.GetString(metadata.GetAssemblyReference(name).Name) == Contract
            );
        }
        catch (BadImageFormatException)
        {
            // Loading it will give the user the reason.
            return true;
        }
    }

    // Beside a program that uses the library; in the library's package, where a script loads it; beside the tool.
    private static string FindBundled()
    {
        var location = typeof(PluginFolders).Assembly.Location;
        var home = location.Length > 0 ? Path.GetDirectoryName(location)! : AppContext.BaseDirectory;
        string[] places = [Path.Combine(home, "knockoff-plugins"), Path.Combine(home, "..", "..", "knockoff-plugins")];
        var inPackage = Path.GetFileName(Path.GetDirectoryName(home)) == "lib";
        return Canonical(Array.Find(inPackage ? places : places[..1], Directory.Exists) ?? Path.Combine(home, "plugins"));
    }
}
