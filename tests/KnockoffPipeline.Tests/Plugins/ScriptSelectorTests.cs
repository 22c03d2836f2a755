using System.Diagnostics;
using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Hosting.Conformance;

namespace KnockoffPipeline.Tests;

public sealed class ScriptSelectorTests : IDisposable
{
    // Reads each draw and calls answer(header, lines), which a test defines.
    private const string Loop = """

        print("knockoff-script 1", flush=True)
        while header := sys.stdin.readline().split():
            answer(header, [sys.stdin.readline() for _ in range(3 + int(header[3]) + 2 * int(header[2]))])
            sys.stdout.flush()
        """;

    private static readonly Design Two = Calls.Numeric([
        [5, 0.1, -1e-300],
        [4, 2, 3],
    ]);
    private static readonly double[][] Knockoffs =
    [
        [1, 2, 3],
        [9, 8, 7],
    ];
    private readonly Scratch scratch = new();
    private readonly IRowSelector selector = (IRowSelector)Activator.CreateInstance(Bundled.Get<IPlugin>("script").GetType())!;

    public void Dispose()
    {
        ((IDisposable)selector).Dispose();
        scratch.Dispose();
    }

    [Theory]
    [InlineData("python3", "correlation.py")]
    [InlineData("Rscript", "ridge.R")]
    public void An_example_passes_the_conformance_suite(string interpreter, string name)
    {
        Require(interpreter);
        var options = Calls.With(selector, 0, ("file", Repository.PathOf($"examples/scripts/{name}"))).Options;
        Assert.All(Suite.Verify(selector, options, TestContext.Current.CancellationToken), finding =>
            Assert.True(finding.Failure is null, finding.ToString())
        );
    }

    [Fact]
    public void A_draw_arrives_as_documented_and_the_answer_is_turned_back()
    {
        var file = Script(
            "open('got', 'w').write(' '.join(header) + '\\n' + ''.join(lines)); print('Working'); print('W 2.5 1e1')",
            "a b; $(c).py"
        );
        var response = new Response([1, 0, 1])
        {
            Kind = ResponseKind.Binary,
            Weights = [0.5, 1, 1.5],
            Covariates =
            [
                [7, 7, 8],
            ],
        };
        Assert.Equal([2.5, -10], selector.Score(Two, Knockoffs, response, Calls.With(selector, 3, ("file", file))));
        var seed = Calls.With(selector, 3).Random.NextIndex(int.MaxValue);
        Assert.Equal(
            $"draw 3 2 1 {seed} binary\n1 1\n1 0 1\n0.5 1 1.5\n7 7 8\n5 0.1 -1E-300\n9 8 7\n1 2 3\n4 2 3\n",
            scratch.Read("got")
        );
    }

    [Fact]
    public void One_process_serves_many_draws_and_ends_with_the_selector()
    {
        var context = Calls.With(selector, 0, ("file", Script("print('W', os.getpid(), 0)")));
        var id = (int)Assert.Single(Enumerable.Range(0, 5).Select(_ => Score(context)[0]).Distinct());
        Assert.True(IsRunning(id));
        ((IDisposable)selector).Dispose();
        Assert.False(IsRunning(id));
    }

    [Fact]
    public void A_warning_reaches_the_run_and_cancelling_ends_the_script()
    {
        using var interrupt = new CancellationTokenSource();
        var plain = Calls.With(
            selector,
            0,
            ("file", Script("print('knockoff-warning', os.getpid(), flush=True); time.sleep(600)"))
        );
        var id = "";
        void Warn(string text)
        {
            id = text;
            interrupt.Cancel();
        }

        Assert.ThrowsAny<OperationCanceledException>(() =>
            Score(new(plain.Options, plain.Random) { Warn = Warn, Cancellation = interrupt.Token })
        );
        Assert.False(IsRunning(int.Parse(id, null)));
    }

    [Theory]
    [InlineData("1 / 0", "(?s)ended with status 1.*ZeroDivisionError")]
    [InlineData("print('W 1')", "1 values of W for 2 variables")]
    [InlineData("print('W 1 nan')", "'nan' for 'x2'")]
    [InlineData("print('W 1,5 2')", "'1,5' for 'x1'")]
    [InlineData("print('knockoff-script 1')", "in place of its line of W")]
    public void A_failure_is_explained_with_the_scripts_own_output(string body, string pattern) =>
        Assert.Matches(
            pattern,
            Assert.Throws<InvalidDataException>(() => Score(Calls.With(selector, 0, ("file", Script(body))))).Message
        );

    [Theory]
    [InlineData("print('knockoff-script 2')", 60, "speaks version '2'")]
    [InlineData("import time; print('knockoff-script 1', flush=True); time.sleep(600)", 0.5, "within 0.5 s")]
    public void A_script_that_never_reads_a_large_draw_cannot_block_the_host(string text, double timeout, string message)
    {
        Require("python3");
        var context = Calls.With(selector, 0, ("file", scratch.Write("s.py", text)), ("timeout", timeout));
        var column = new double[100_000];
        Assert.Contains(
            message,
            Assert
                .Throws<InvalidDataException>(() =>
                    selector.Score(Calls.Numeric([column]), [column], new Response(column), context)
                )
                .Message
        );
    }

    [Theory]
    [InlineData("s.py", "python3 -u", "one program, without arguments")]
    [InlineData("s.jl", "", "neither .R nor .py")]
    public void An_interpreter_that_cannot_be_found_is_the_users_to_mend(string name, string interpreter, string message)
    {
        var context = Calls.With(selector, 0, ("file", scratch.Write(name, "")), ("interpreter", interpreter));
        Assert.Contains(message, Assert.Throws<UnsuitableInputException>(() => Score(context)).Message);
    }

    private static void Require(string program) => Assert.SkipWhen(Tool.Find(program) is null, $"{program} is not installed.");

    private static bool IsRunning(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return !process.HasExited;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private string Script(string body, string name = "s.py")
    {
        Require("python3");
        return scratch.Write(name, $"import os, sys, time\ndef answer(header, lines):\n    {body}{Loop}");
    }

    private double[] Score(PluginContext context) => selector.Score(Two, Knockoffs, new Response([1, 2, 3]), context);
}
