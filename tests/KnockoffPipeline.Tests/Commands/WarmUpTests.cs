using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Tests;

public class WarmUpTests
{
    // No run waits for the rehearsal, so only this would show that it fails, or stops short of the later steps.
    [Fact]
    public async Task The_rehearsal_gets_as_far_as_a_refit()
    {
        var result = await WarmUp.Start();

        Assert.Contains("a", result.Levels[0].Selected());
        Assert.NotNull(result.Refit);
    }
}
