using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace KnockoffPipeline.Tests;

/// <summary>The directions of dependence, as the compiled assemblies have them.</summary>
public class ArchitectureTests
{
    private const string Prefix = "KnockoffPipeline.";

    [Theory]
    [InlineData("Abstractions", "")]
    [InlineData("Numerics", "MathNet.Numerics")]
    [InlineData("Model", "Abstractions")]
    [InlineData("Core", "Abstractions Model Numerics Deedle FSharp.Core MathNet.Numerics")]
    [InlineData("Formats", "Abstractions Model Apache.Arrow ExcelDataReader ParquetSharp Sep")]
    [InlineData("Yaml", "Abstractions Model Formats YamlDotNet")]
    [InlineData("Guesses", "Abstractions Model Numerics Formats Yaml")]
    [InlineData("Reporting", "Abstractions Model OxyPlot")]
    [InlineData(
        "Hosting",
        "Abstractions Model Numerics Core Formats Yaml Guesses Reporting Deedle FSharp.Core MathNet.Numerics McMaster.NETCore.Plugins"
    )]
    [InlineData("Cli", "Abstractions Model Numerics Core Formats Yaml Guesses Reporting Hosting Spectre.Console")]
    public void A_layer_uses_only_what_is_below_it_and_never_a_plugin(string layer, string allowed)
    {
        var used = Assembly
            .Load(Prefix + layer)
            .GetReferencedAssemblies()
            .Select(name => name.Name!.Replace(Prefix, ""))
            .Where(name =>
                !name.StartsWith("System", StringComparison.Ordinal)
                && name is not ("netstandard" or "Microsoft.Win32.Primitives")
            );

        Assert.Empty(used.Except(allowed.Split(' ')));
    }

    [Theory]
    [InlineData("Core")]
    [InlineData("Numerics")]
    public void The_stages_and_the_numerics_do_no_input_or_output(string layer)
    {
        using var file = new PEReader(File.OpenRead(Assembly.Load(Prefix + layer).Location));
        var metadata = file.GetMetadataReader();

        var types = metadata
            .TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}")
            .ToList();

        Assert.Contains("System.Math", types);
        Assert.DoesNotContain(types, type =>
            type.StartsWith("System.IO.", StringComparison.Ordinal) || type is "System.Console" or "System.Random"
        );
    }

    [Fact]
    public void The_stages_name_no_plugin()
    {
        var sources = Directory
            .GetFiles(Repository.PathOf("src/KnockoffPipeline.Core"), "*.fs", SearchOption.AllDirectories)
            .Select(File.ReadAllText)
            .ToList();

        Assert.All(Bundled.Catalog.Plugins, loaded =>
            Assert.DoesNotContain(sources, source => source.Contains($"\"{loaded.Plugin.Info.Name}\""))
        );
    }

    [Theory]
    [InlineData("Numerics")]
    [InlineData("Model")]
    [InlineData("Core")]
    [InlineData("Formats")]
    [InlineData("Yaml")]
    [InlineData("Guesses")]
    [InlineData("Reporting")]
    [InlineData("Cli")]
    public void Nothing_but_the_contract_and_the_library_is_public(string layer) =>
        Assert.Empty(Assembly.Load(Prefix + layer).GetExportedTypes());
}
