namespace KnockoffPipeline.Core

open System
open System.Threading
open System.Threading.Tasks
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// A Monte Carlo estimate of a variable's budget.
type internal Budget = { Mean: float; Error: float }

/// A batch of a budget's samples.
type private Samples = { Weights: float[]; Chances: float[]; WereQuick: bool }

/// How knockoffs would share a PFER of 1 among the variables. A variable's budget is the chance that one draw selects it
/// if it has no effect, given the other variables' products (after Luo, Fithian and Lei, 2022). It is sampled on demand,
/// and the first n samples are the same whatever was asked for before.
type internal Budgets
    (context: RunContext, level: string, nulls: NullDraws, selector: ISelector, score: StreamKey -> Moments -> float[])
    =
    static let batch = DrawBatch.Size
    static let penalty = 1.0

    let variables = nulls.Variables

    let keyOf (place: int) =
        context.Key.With("budget").With variables[place].Name

    let samplers = Array.init variables.Length (fun place -> lazy (nulls.For(variables[place], keyOf place)))
    let batches = Array.init variables.Length (fun _ -> ResizeArray<Samples>())

    // A draw goes down the variables by |W| until it meets a negative one. The sign of this variable's W is a fair coin.
    // Those with W = 0 come last, in random order and with random signs, so that no part of the budget is left over.
    let chance (place: int) (w: float[][]) (lane: int) =
        let mutable worst = 0.0
        let mutable zeros = 0.0

        for k in 0 .. w.Length - 1 do
            if w[k][lane] = 0.0 then
                zeros <- zeros + 1.0
            elif k <> place then
                worst <- Double.MaxNative(worst, -w[k][lane])

        if abs (w[place][lane]) > worst then 0.5
        elif worst = 0.0 then (1.0 - 0.5 ** zeros) / zeros
        else 0.0

    let sample (place: int) (number: int) =
        use lease = new Lease()
        let drawn, key = samplers[place].Value.Invoke(number, lease), (keyOf place).With(int64 number)

        let together =
            match selector with
            | :? IBatchSelector as quick -> quick.Score(drawn.Draws, lease)
            | _ -> null

        let w =
            match together with
            | null ->
                Matrices.Transpose(Array.init batch (fun lane -> score (key.With(int64 lane)) (drawn.Single lane)))
            | found -> found

        {
            Weights = drawn.Weights
            Chances = Array.init batch (chance place w)
            WereQuick = not (isNull together)
        }

    // Any function of the other products is a valid tilt, so a solver that stops short costs nothing.
    let lasso (among: ColumnGroup[]) (start: float[]) =
        GroupLasso.Solve(nulls.Problem, among, penalty, start, 1e-7, 2000) |> ignore
        start

    let whole = lazy (lasso nulls.Groups (Array.zeroCreate nulls.Problem.Size))

    /// The least number of samples, of which every other is a multiple.
    static member Batch: int = batch

    /// Makes sure of so many samples for each of some variables.
    member _.Sample(wanted: (int * int)[]) : unit =
        let jobs =
            wanted
            |> Array.collect (fun (place, count) ->
                [| for number in batches[place].Count .. count / batch - 1 -> place, number |])

        let results, finished = Array.zeroCreate jobs.Length, ref 0

        let one (job: int) =
            let place, number = jobs[job]
            results[job] <- sample place number
            context.Progress.Invoke(level + ", calibrating", Interlocked.Increment &finished.contents, jobs.Length)

        Parallel.For(0, jobs.Length, context.Parallel, one) |> ignore
        Array.iter2 (fun (place, _) found -> batches[place].Add found) jobs results

    /// Whether the selector has scored each of a variable's first batches at once, so that more of them would cost little.
    member _.AreQuick(place: int, count: int) : bool =
        batches[place].GetRange(0, count / batch).TrueForAll _.WereQuick

    /// From a variable's first samples. One draw selects 1 − 2⁻ᵖ null variables at most, which is scaled to 1.
    member _.Of(place: int, count: int) : Budget =
        let sum (term: float -> float -> float) =
            let mutable total = 0.0

            for number in 0 .. count / batch - 1 do
                let samples = batches[place][number]

                for lane in 0 .. batch - 1 do
                    total <- total + term samples.Weights[lane] samples.Chances[lane]

            total

        let weights, most = sum (fun weight _ -> weight), 1.0 - 0.5 ** float variables.Length
        let mean = sum (*) / weights

        {
            Mean = mean / most
            Error = sqrt (sum (fun weight value -> pown (weight * (value - mean)) 2)) / weights / most
        }

    /// The share of a single column's budget that goes to the side on which its estimate lies. The budget leans the way
    /// that a lasso on the other variables alone leaves the column's m. Where correlated effects have opposite signs that
    /// is the wrong way, so the lasso shrinks little and the other side keeps a quarter.
    member _.Tilt(place: int) : float =
        let column = variables[place].Start

        let others =
            if whole.Value[column] = 0.0 then
                whole.Value
            else
                lasso (Array.removeAt place nulls.Groups) (Array.updateAt column 0.0 whole.Value)

        let m, s = nulls.Given column
        let lean = (m - Vectors.Dot(ReadOnlySpan nulls.Problem.Gram[column], ReadOnlySpan others)) / s
        let share = Math.Clamp(1.0 / (1.0 + exp (-2.0 * lean)), 0.25, 0.75)
        if nulls.Problem.Products[column] >= m then share else 1.0 - share
