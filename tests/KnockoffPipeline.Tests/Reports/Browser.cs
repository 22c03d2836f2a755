using PuppeteerSharp;

namespace KnockoffPipeline.Tests;

/// <summary>One headless Chromium for a class of tests, started when first asked for.</summary>
public sealed class Browser : IAsyncDisposable
{
    private IBrowser? browser;

    /// <summary>Skips the test when there is no Chromium.</summary>
    public async Task<IPage> NewPage()
    {
        var program = Tool.Find("chromium") ?? Tool.Find("chromium-browser");
        if (program is null)
            Assert.Skip("This test opens the report in Chromium, and there is no chromium on the PATH.");
        string[] quiet =
        [
            "--disable-gpu",
            "--disable-quic",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];
        browser ??= await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = program,
                // Chromium refuses to start its sandbox as root.
                Args = Environment.IsPrivilegedProcess ? [.. quiet, "--no-sandbox"] : quiet,
                Timeout = 120_000,
            }
        );
        return await browser.NewPageAsync();
    }

    public ValueTask DisposeAsync() => browser?.DisposeAsync() ?? ValueTask.CompletedTask;
}
