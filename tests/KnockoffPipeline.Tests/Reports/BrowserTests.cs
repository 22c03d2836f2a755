using System.Collections.Concurrent;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Reporting;
using PuppeteerSharp;
using PuppeteerSharp.Media;

namespace KnockoffPipeline.Tests;

/// <summary>Opens the reports in Chromium. They stay in reports/ beside the test assembly, for a person to look at.</summary>
public class BrowserTests(Browser browser) : IClassFixture<Browser>
{
    // The printable width of A4 paper, in CSS pixels.
    private const int PaperWidth = 672;

    private const string FindClipped = """
        () => {
          const faults = [];
          document.querySelectorAll('details').forEach(details => details.open = true);
          for (const block of document.querySelectorAll('html, .table, pre, p, li, dd, h1, h2'))
            if (block.scrollWidth > block.clientWidth + 1) faults.push(`overflows: ${block.textContent.slice(0, 60)}`);
          for (const svg of document.querySelectorAll('svg')) {
          {
            const frame = svg.getBoundingClientRect();
            const texts = [];
            for (const shape of svg.children) {
            {
              const box = shape.getBoundingClientRect();
              if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1)
                faults.push(`leaves ${svg.id}: ${shape.outerHTML}`);
              if (shape.tagName !== 'text') continue;
              if (texts.some(other => box.left < other.right - 1 && other.left < box.right - 1 && box.top < other.bottom - 4 && other.top < box.bottom - 4))
                faults.push(`overlaps in ${svg.id}: ${shape.textContent}`);
              texts.push(box);
            }
            }
          }
          }
          return faults;
        }
        """;

    [Theory]
    [InlineData("run-stored")]
    [InlineData("study-stored")]
    [InlineData("run-5")]
    [InlineData("run-nested")]
    [InlineData("run-nested-long")]
    [InlineData("run-500")]
    [InlineData("run-long")]
    [InlineData("run-hostile")]
    [InlineData("study-large")]
    [InlineData("study-long")]
    [InlineData("study-levels")]
    [InlineData("study-hostile")]
    public async Task A_report_opens_offline_with_no_error_and_nothing_clipped(string name)
    {
        await using var page = await browser.NewPage();
        ConcurrentQueue<string> requests = [],
            complaints = [];
        page.Request += (_, sent) => requests.Enqueue(sent.Request.Url);
        page.Console += (_, logged) => complaints.Enqueue(logged.Message.Text);
        page.PageError += (_, thrown) => complaints.Enqueue(thrown.Message);

        var address = await Open(page, name);

        Assert.True(await page.EvaluateExpressionAsync<int>("document.querySelectorAll('figure svg circle').length") > 0);
        Assert.Empty(await page.EvaluateFunctionAsync<string[]>(FindClipped));
        await page.EmulateMediaTypeAsync(MediaType.Print);
        await page.SetViewportAsync(new ViewPortOptions { Width = PaperWidth, Height = 1000 });
        Assert.Empty(await page.EvaluateFunctionAsync<string[]>(FindClipped));
        Assert.Equal([address], requests.Where(url => !url.StartsWith("data:", StringComparison.Ordinal)));
        Assert.Empty(complaints);
    }

    [Theory]
    [InlineData("run-hostile")]
    [InlineData("study-hostile")]
    public async Task Names_stay_text_in_the_tables_and_the_plots(string name)
    {
        await using var page = await browser.NewPage();
        await Open(page, name);
        Task<string[]> Texts(string selector) =>
            page.EvaluateFunctionAsync<string[]>(
                "selector => [...document.querySelectorAll(selector)].map(e => e.textContent)",
                selector
            );

        Assert.Empty(await Texts("script, img"));
        foreach (var hostile in SampleResults.HostileNames[..6])
        {
            Assert.Contains(hostile, await Texts("td"));
            Assert.Contains(hostile, await Texts("svg text, svg title"));
        }
    }

    [Fact]
    public async Task Twenty_thousand_candidates_are_searched_and_sorted_in_a_small_file()
    {
        const string Names = "[...document.querySelectorAll('#searched tbody tr')].map(row => row.cells[0].textContent)";
        await using var page = await browser.NewPage();
        var address = await Open(page, "run-wide");
        async Task<string[]> Search(string words)
        {
            await page.EvaluateExpressionAsync("document.querySelector('#searched input').value = ''");
            await page.TypeAsync("#searched input", words);
            return await page.EvaluateExpressionAsync<string[]>(Names);
        }

        Assert.InRange(new FileInfo(new Uri(address).LocalPath).Length, 0, 5_000_000);
        Assert.Empty(await page.EvaluateFunctionAsync<string[]>(FindClipped));
        Assert.Equal(["gene 19876"], await Search("19876 within"));
        Assert.Equal([SampleResults.HostileNames[0]], (await Search("window.ran")).Distinct());
        Assert.True(await page.EvaluateExpressionAsync<bool>("window.ran === undefined"));

        await Search("gene");
        await page.ClickAsync("#searched th button");
        await page.ClickAsync("#searched th button");
        await page.ClickAsync("#searched .more");
        var sorted = await page.EvaluateExpressionAsync<string[]>(Names);
        Assert.Equal(("gene 19999", 125), (sorted[0], sorted.Length));
    }

    [Fact]
    public async Task The_check_for_clipping_notices_a_label_that_leaves_its_figure()
    {
        await using var page = await browser.NewPage();
        await Open(page, "run-5");

        await page.EvaluateExpressionAsync("document.querySelector('svg text').textContent = 'W'.repeat(40)");

        Assert.StartsWith("leaves within-selection", Assert.Single(await page.EvaluateFunctionAsync<string[]>(FindClipped)));
    }

    private static async Task<string> Open(IPage page, string name)
    {
        var folder = Path.Combine(AppContext.BaseDirectory, "reports", name);
        ResultFolder.Save(folder, Files(name));
        var address = new Uri(Path.Combine(folder, "report.html")).AbsoluteUri;
        await page.SetViewportAsync(new ViewPortOptions { Width = 1000, Height = 800 });
        await page.GoToAsync(address, timeout: 120_000);
        return address;
    }

    // Each has a label of its own, as long as a taxonomy.
    private static RunResult Wide()
    {
        var run = SampleResults.Run([
            SampleResults.HostileNames[0],
            .. Enumerable.Range(1, 19_999).Select(number => $"gene {number:00000}"),
        ]);
        static string Label(int number) =>
            string.Concat(Enumerable.Repeat($"rank {(char)('a' + (number % 26))}{number:x}x; ", 14));
        PictureBin[] bins = [new(-1, 0.2, 0.1), new(0, 0.5, 0.1), new(2, 0.6, 0)];
        return run with
        {
            Data = run.Data with { Columns = [.. run.Data.Columns.Select((column, at) => column with { Label = Label(at) })] },
            Levels =
            [
                .. run.Levels.Select(level =>
                    level with
                    {
                        Variables =
                        [
                            .. level.Variables.Select((variable, at) => variable with { Selected = at < 8, Borderline = false }),
                        ],
                    }
                ),
            ],
            Refit = null,
            Pictures = [new(SampleResults.HostileNames[0], "Response", bins, bins)],
        };
    }

    private static IEnumerable<(string Name, string Text)> Files(string name) =>
        name switch
        {
            "run-stored" => RunReport.Render(RunJson.Read(SampleResults.Stored(RunJson.FileName))),
            "study-stored" => StudyReport.Render(StudyJson.Read(SampleResults.Stored(StudyJson.FileName))),
            "run-5" => RunReport.Render(SampleResults.Run(SampleResults.PlainNames)),
            "run-nested" => RunReport.Render(SampleResults.Nested()),
            "run-nested-long" => RunReport.Render(
                SampleResults.Nested(SampleResults.LongNames[1], SampleResults.HostileNames[2])
            ),
            "study-levels" => StudyReport.Render(
                SampleResults.Study(
                    ["only"],
                    SampleResults.PlainNames,
                    [.. SampleResults.LongNames[..4], .. SampleResults.HostileNames[..3]]
                )
            ),
            "run-500" => RunReport.Render(SampleResults.Run(SampleResults.Numbered(500))),
            "run-wide" => RunReport.Render(Wide()),
            "run-long" => RunReport.Render(SampleResults.Run(SampleResults.LongNames)),
            "run-hostile" => RunReport.Render(SampleResults.Run(SampleResults.HostileNames)),
            "study-large" => StudyReport.Render(
                SampleResults.Study(SampleResults.Numbered(10), [.. Enumerable.Range(1, 8).Select(n => $"derandomized-{n}")])
            ),
            "study-long" => StudyReport.Render(SampleResults.Study(SampleResults.LongNames[..2], SampleResults.LongNames)),
            _ => StudyReport.Render(SampleResults.Study(SampleResults.HostileNames[..2], SampleResults.HostileNames)),
        };
}
