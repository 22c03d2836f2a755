using System.Text;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

public class PipelineReaderTests
{
    [Fact]
    public void One_bad_byte_spoils_no_other_letter()
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch.PathOf("p.yaml"), [.. "\ufeffresponse: Größe # caf"u8, 0xE9]);
        Assert.Equal("response: Größe # café", YamlDocument.Open(scratch.PathOf("p.yaml")).Text);
    }

    private const string Load = "load: {file: a.csv, cluster: id, response: y}\n";

    [Theory]
    [InlineData("knockofs: {}", "line 2: 'the pipeline' has no key 'knockofs'. Did you mean 'knockoffs'?")]
    [InlineData("draws: 5", "It belongs under 'knockoffs'.")]
    [InlineData("knockoffs:\n  generator: gausian", "line 3: there is no generator 'gausian'. Did you mean 'gaussian'?")]
    [InlineData("knockoffs: {generator: lasso}", "'lasso' is not a generator.")]
    [InlineData(
        "select:\n  selector: lasso-cv\n  options: {fold: 5}",
        "line 4: 'options of lasso-cv' has no key 'fold'. Did you mean 'folds'?"
    )]
    [InlineData("select: {selector: lasso-cv, options: {folds: 2.5}}", "'folds' takes a whole number from 3 to 100, not '2.5'.")]
    [InlineData("decompose: {weights: precison}", "Did you mean 'precision'?")]
    [InlineData("select: {control: {fdr: 10}}", "'fdr' takes a number above 0 and below 1, not '10'.")]
    [InlineData("select:\n  control:\n    pfer: 0,5", "not '0,5'")]
    [InlineData("select: {control: {pfer: .nan}}", "not '.nan'")]
    [InlineData("select: {control: {pfer: 1, fdr: 0.1}}", "only one of")]
    [InlineData("select: {control: {kfwer: {k: 2}}}", "needs the key 'alpha'")]
    [InlineData("select: {control: {fdr: 0.1}}\naggregate: {rule: frequency}", "does not control the FDR")]
    [InlineData("decompose: {errors: robust}\nknockoffs: {generator: gaussian}", "one of the generators fixed-x")]
    [InlineData("knockoffs: {draws: [1, 2]}", "not a list")]
    [InlineData("seed: 1\nseed: 2", "line 3: the key 'seed' is given twice.")]
    [InlineData("levels: {between: {decompose: {by: none}}}", "has no key 'by'")]
    [InlineData("plugins: [nowhere]", "there is no folder of plugins")]
    [InlineData("select:\n\tselector: lasso", "line 3: this is not valid YAML. Indent with spaces")]
    [InlineData("seed:\nselect:", "line 2: 'seed' has no value.")]
    [InlineData("seed:\u00a01\nselect: {}", "non-breaking spaces")]
    [InlineData("seed: [1", "not valid YAML")]
    [InlineData("seed: *other", "no anchor")]
    [InlineData("---\nseed: 1", "second YAML document")]
    [InlineData("format: 2\nnovelty: 1", "format 2")]
    public void A_fault_is_named_with_its_place(string yaml, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(Load + yaml)).Message);

    [Fact]
    public void Aliases_nesting_and_size_have_limits()
    {
        var bomb =
            "a0: &a0 [x, x]\n" + string.Concat(Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        using var scratch = new Scratch();

        Assert.Contains("aliases expanded", Assert.Throws<InputException>(() => Read(bomb)).Message);
        Assert.Contains(
            "nested",
            Assert.Throws<InputException>(() => Read("a: " + new string('[', 100) + new string(']', 100))).Message
        );
        Assert.Contains(
            "4 MB",
            Assert.Throws<InputException>(() => YamlDocument.Open(scratch.Write("big.yaml", new string('#', 5 << 20)))).Message
        );
    }

    [Fact]
    public void Of_several_merged_mappings_the_earlier_wins()
    {
        var pooled = Read(
                Load
                    + """
                    levels:
                      within: &a {knockoffs: {draws: 3}}
                      between: &b {knockoffs: {draws: 5}, select: {control: {pfer: 2}}}
                      pooled: {<<: [*a, *b]}
                    """
            )
            .For(Level.Pooled);

        Assert.Equal((3, 2), (pooled.Draws, pooled.Control.Target));
    }

    [Fact]
    public void Names_stay_text_whatever_they_look_like()
    {
        var load = Read("load: {file: a.csv, cluster: no, response: 2020, predictors: [1.0, null, 010, on]}").Load;

        Assert.Equal(
            ["no", "2020", "1.0", "null", "010", "on"],
            new[] { load.Cluster!, load.Response! }.Concat(load.Predictors!).Select(column => column.Name)
        );
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16", false)]
    [InlineData("latin1", false)]
    public void A_file_saved_on_Windows_reads_the_same(string encoding, bool mark)
    {
        using var scratch = new Scratch();
        var data = scratch.Write("data/a.csv", "");
        var coder = Encoding.GetEncoding(encoding);
        File.WriteAllBytes(
            scratch.PathOf("p.yaml"),
            [.. mark ? coder.GetPreamble() : [], .. coder.GetBytes("load:\r\n  file: data\\a.csv\r\n  response: größe\r\n")]
        );

        var load = Read(YamlDocument.Open(scratch.PathOf("p.yaml"))).Load;

        Assert.Equal((data, "größe"), (load.File, load.Response!.Name));
    }

    [Fact]
    public void A_level_overrides_key_by_key_but_replaces_the_control_and_another_plugins_options()
    {
        var settings = Read(
            Load
                + """
                knockoffs: {generator: gaussian, draws: 5, options: {s: equi}}
                select: {selector: lasso-cv, options: {folds: 4, lambdas: 9}, control: {pfer: 2}}
                levels:
                  between: {knockoffs: {generator: sequential}, select: {options: {folds: 6}, control: {fdr: 0.2}}}
                """
        );

        Assert.Equal(
            ("equi", new Control(ControlKind.Pfer, 2)),
            (settings.For(Level.Within).Method.GeneratorOptions!.Text("s"), settings.For(Level.Within).Control)
        );
        var (method, between) = (settings.For(Level.Between).Method, settings.For(Level.Between));
        Assert.Equal(
            ("sequential", 5, new Control(ControlKind.Fdr, 0.2)),
            (method.Generator!.Info.Name, between.Draws, between.Control)
        );
        Assert.Equal((6, 9), (method.SelectorOptions.WholeNumber("folds"), method.SelectorOptions.WholeNumber("lambdas")));
    }

    [Theory]
    [InlineData("", "fixed-x lasso, sparse-sequential lasso-cv, gaussian lasso-cv, conditional lasso")]
    [InlineData("knockoffs: {generator: gaussian}", "gaussian lasso-cv")]
    [InlineData("knockoffs: {generator: fixed-x}", "fixed-x lasso")]
    [InlineData("select: {selector: lasso-cv}", "sparse-sequential lasso-cv")]
    [InlineData("select: {selector: mlr}", "fixed-x mlr, sparse-sequential mlr, gaussian mlr")]
    [InlineData("select: {selector: elastic-net}", " elastic-net")]
    public void Auto_completes_a_pairing(string yaml, string expected)
    {
        var within = Read(Load + yaml).For(Level.Within);

        Assert.Equal(
            expected,
            string.Join(", ", within.Candidates.Select(method => $"{method.Generator?.Info.Name} {method.Selector.Info.Name}"))
        );
    }

    [Fact]
    public void Overrides_for_a_level_that_does_not_run_are_warned_of() =>
        Assert.Contains(
            "no between level",
            Assert.Single(Read(Load + "decompose: {by: none}\nlevels: {between: {knockoffs: {draws: 3}}}").Warnings)
        );

    [Theory]
    [InlineData("no")]
    [InlineData("a: b #c")]
    [InlineData("'\"\\\n\u0085\u2028\t")]
    [InlineData("*x, [y]")]
    [InlineData("収入 😀")]
    public void Any_name_that_is_written_reads_back(string name) =>
        Assert.Equal(name, Read($"load: {{file: a.csv, response: {YamlText.Value(name)}}}").Load.Response!.Name);

    internal static PipelineSettings Read(string yaml) => Read(new YamlDocument(yaml, "p.yaml", Repository.Root));

    private static PipelineSettings Read(YamlDocument document)
    {
        var problems = new Problems();
        var parsed = PipelineReader.Parse(document, _ => Bundled.Catalog, problems);
        problems.ThrowIfAny();
        return parsed.Settings!;
    }
}
