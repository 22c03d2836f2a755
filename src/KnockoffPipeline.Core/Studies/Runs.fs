/// Repeats an analysis on changed data, one run to a thread.
module internal KnockoffPipeline.Core.Runs

open System
open System.Threading
open System.Threading.Tasks

/// Each run gets its number, and a context with its own random streams that explains nothing.
let repeat (context: RunContext) (name: string) (runs: int) (work: RunContext -> int -> 'T) : 'T list =
    let results, finished = Array.zeroCreate runs, ref 0

    let one (run: int) =
        let quiet =
            { context with
                Key = context.Key.With(name).With(int64 run)
                Threads = 1
                Explain = false
                Progress = Action<_, _, _>(fun _ _ _ -> ())
            }

        results[run] <- work quiet run
        context.Progress.Invoke(name, Interlocked.Increment &finished.contents, runs)

    Parallel.For(0, runs, context.Parallel, one) |> ignore
    List.ofArray results
