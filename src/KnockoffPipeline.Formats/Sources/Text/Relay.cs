namespace KnockoffPipeline.Formats;

/// <summary>Lets threads take pieces of work one after another, prepare them at once, and finish them in the order taken.</summary>
internal sealed class Relay
{
    private readonly Lock taking = new();
    private readonly object turn = new();
    private int taken;
    private int finished;
    private bool broken;

    /// <summary>One thread's share. It ends when nothing is left to take, or when any thread has failed.</summary>
    public void Run(Func<bool> tryTake, Action prepare, Action finish)
    {
        try
        {
            while (Take(tryTake) is { } ticket)
            {
                prepare();
                lock (turn)
                {
                    while (finished != ticket && !broken)
                        Monitor.Wait(turn);
                    if (broken)
                        return;
                    finish();
                    finished++;
                    Monitor.PulseAll(turn);
                }
            }
        }
        catch
        {
            lock (turn)
            {
                broken = true;
                Monitor.PulseAll(turn);
            }

            throw;
        }
    }

    private int? Take(Func<bool> tryTake)
    {
        lock (taking)
            return tryTake() ? taken++ : null;
    }
}
