using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

public sealed class DiscoveryTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Every_bundled_plugin_loads_and_uses_the_hosts_libraries()
    {
        Assert.Empty(Bundled.Catalog.Unusable);
        Assert.Equal(
            [
                "conditional",
                "elastic-net",
                "fixed-x",
                "forest",
                "gaussian",
                "lasso",
                "lasso-cv",
                "lasso-entry",
                "mlr",
                "script",
                "sequential",
                "sparse-sequential",
            ],
            Names(Bundled.Catalog).Order(StringComparer.Ordinal)
        );
        var mlr = Bundled.Get<IPlugin>("mlr").GetType().Assembly;
        var context = AssemblyLoadContext.GetLoadContext(mlr)!;
        Assert.NotSame(AssemblyLoadContext.Default, context);
        Assert.All(mlr.GetReferencedAssemblies(), name =>
            Assert.Same(AssemblyLoadContext.Default, AssemblyLoadContext.GetLoadContext(context.LoadFromAssemblyName(name)))
        );
    }

    [Fact]
    public void A_second_catalog_has_new_instances_of_the_same_classes()
    {
        using var catalog = PluginCatalog.Only(null);
        Assert.NotSame(Bundled.Catalog.Plugins[0].Plugin, catalog.Plugins[0].Plugin);
        Assert.Same(Bundled.Catalog.Plugins[0].Plugin.GetType(), catalog.Plugins[0].Plugin.GetType());
    }

    [Fact]
    public void A_plugin_gets_its_own_version_of_one_of_the_hosts_dependencies()
    {
        Assert.NotEqual(16, typeof(YamlDotNet.Core.Parser).Assembly.GetName().Version!.Major);
        using var catalog = PluginCatalog.Only(Outside.Folder);
        Assert.Equal("Uses YamlDotNet 16.", Assert.Single(catalog.Plugins).Plugin.Info.Summary);
    }

    [Theory]
    [InlineData("Not A Name", "lower-case letters")]
    [InlineData("idle", "exactly one of")]
    [InlineData(null, "FailsToStart failed to start: No licence.")]
    public void A_faulty_class_is_set_aside_with_the_reason(string? name, string reason)
    {
        using var catalog = PluginCatalog.Only(Outside.Folder);
        Assert.Contains(reason, Assert.Single(catalog.Unusable, unusable => unusable.Name == name).Reason);
    }

    [Fact]
    public void One_folder_named_in_several_ways_is_no_duplicate()
    {
        var folder = Outside.CopyTo(scratch, "all/one");
        var link = scratch.Link("link", "all");
        using var catalog = PluginCatalog.Discover([
            folder,
            folder + "/",
            scratch.PathOf("all"),
            Path.Combine(link, "one"),
            PluginFolders.Bundled,
        ]);
        Assert.Equal([.. Names(Bundled.Catalog), "outsider"], Names(catalog));
    }

    [Fact]
    public void Two_plugins_of_one_name_are_both_unusable_and_the_rest_stay()
    {
        using var catalog = PluginCatalog.Discover([Outside.Folder, Outside.CopyTo(scratch, "copy")]);
        Assert.Equal(Names(Bundled.Catalog), Names(catalog));
        var pair = catalog.Unusable.Where(unusable => unusable.Name == "outsider").ToList();
        Assert.Equal(2, pair.Count);
        Assert.Contains(pair[1].Path, pair[0].Reason);
    }

    [Fact]
    public void A_plugin_is_found_without_its_manifest()
    {
        var folder = Outside.CopyTo(scratch, "bare");
        File.Delete(Directory.GetFiles(folder, "*.deps.json").Single());
        using var catalog = PluginCatalog.Only(folder);
        Assert.Equal(["outsider"], Names(catalog));
    }

    [Theory]
    [InlineData("broken/Broken.dll", "not a .NET assembly")]
    [InlineData("notes.txt", "holds no plugin")]
    public void A_folder_without_a_working_plugin_stops_nothing(string file, string reason)
    {
        scratch.Write(file, "text");
        using var catalog = PluginCatalog.Discover([scratch.Folder]);
        Assert.Contains(reason, Assert.Single(catalog.Unusable).Reason);
        Assert.Equal(Names(Bundled.Catalog), Names(catalog));
    }

    [Theory]
    [InlineData("KnockoffPipeline.Abstractions", "version 99.")]
    [InlineData("System.Runtime", "built for .NET 99")]
    public void A_plugin_from_the_future_is_incompatible(string reference, string reason)
    {
        var path = Path.Combine(Outside.CopyTo(scratch, "future"), Outside.Assembly);
        var bytes = File.ReadAllBytes(path);
        using (var file = new PEReader(new MemoryStream(bytes)))
        {
            // A row of the table of references starts with the major version.
            var metadata = file.GetMetadataReader();
            var row = metadata
                .AssemblyReferences.ToList()
                .FindIndex(name => metadata.GetString(metadata.GetAssemblyReference(name).Name) == reference);
            var table = file.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset(TableIndex.AssemblyRef);
            bytes[table + row * metadata.GetTableRowSize(TableIndex.AssemblyRef)] = 99;
        }

        File.WriteAllBytes(path, bytes);
        using var catalog = PluginCatalog.Only(scratch.Folder);
        Assert.Contains(reason, Assert.Single(catalog.Unusable).Reason);
    }

    [Fact]
    public void A_folder_that_does_not_exist_is_wrong_input()
    {
        var failure = Assert.Throws<InputException>(() =>
            PluginCatalog.Discover([scratch.PathOf("absent"), scratch.Write("one.dll", "")])
        );
        Assert.Contains("absent' does not exist", failure.Message);
        Assert.Contains("one.dll' is a file", failure.Message);
    }

    private static IEnumerable<string> Names(IPluginCatalog catalog) => catalog.Plugins.Select(loaded => loaded.Plugin.Info.Name);
}
