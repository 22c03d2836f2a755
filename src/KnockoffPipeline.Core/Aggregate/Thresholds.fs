/// From one draw's W to its selection, and the arithmetic of combining draws.
module internal KnockoffPipeline.Core.Thresholds

open System
open KnockoffPipeline.Numerics

/// Goes down the variables by |W| to the v-th negative one, and selects the positive ones on the way. At most v of them
/// are null on average (Janson and Su, 2016). Ties are broken at random, and a fractional v is rounded at random.
let forPfer (v: float) (rng: Rng) (w: float[]) : bool[] =
    let mutable negativesLeft = floor (v + rng.NextUniform())

    // The size of the v-th negative W; 0 if there are fewer.
    let last =
        if negativesLeft = 0.0 then infinity
        elif negativesLeft > float w.Length then 0.0
        else max 0.0 -(OrderStatistics.At(w.AsSpan().ToArray(), int negativesLeft - 1))

    let selected = Array.zeroCreate w.Length

    for j in 0 .. w.Length - 1 do
        selected[j] <- w[j] > last

        if w[j] < -last then
            negativesLeft <- negativesLeft - 1.0

    for j in rng.Permutation w.Length do
        if w[j] = -last then
            negativesLeft <- negativesLeft - 1.0
        elif w[j] = last then
            selected[j] <- negativesLeft > 0.0

    selected

/// The least t > 0 at which a rule stops, given the counts of W ≥ t and of W ≤ −t; with the latter count.
let private firstStop (stops: float -> float -> bool) (w: float[]) : (float * float) option =
    let sizes, signed = Array.map abs w, Array.copy w
    Array.Sort(sizes, signed)
    let mutable positives = w |> Array.sumBy (fun value -> if value > 0.0 then 1.0 else 0.0)
    let mutable negatives = w |> Array.sumBy (fun value -> if value < 0.0 then 1.0 else 0.0)
    let mutable found = None

    for place in 0 .. w.Length - 1 do
        let isNewSize = sizes[place] > (if place = 0 then 0.0 else sizes[place - 1])

        if found.IsNone && isNewSize && stops positives negatives then
            found <- Some(sizes[place], negatives)

        if signed[place] > 0.0 then
            positives <- positives - 1.0
        elif signed[place] < 0.0 then
            negatives <- negatives - 1.0

    found

/// The knockoff+ selection of one draw (Barber and Candès, 2015).
let forFdr (alpha: float) (w: float[]) : bool[] =
    match firstStop (fun positives negatives -> 1.0 + negatives <= alpha * positives + 1e-9) w with
    | Some(threshold, _) -> w |> Array.map (fun value -> value >= threshold)
    | None -> Array.create w.Length false

/// One draw's e-values (Ren and Barber, 2024), from the knockoff+ threshold at α/2. Any stopping rule keeps them valid.
/// This one also stops when no negative W is left, so that 1/α strong effects are enough for a discovery.
let eValues (alpha: float) (w: float[]) : float[] =
    match
        firstStop (fun positives negatives -> negatives = 0.0 || 1.0 + negatives <= alpha / 2.0 * positives + 1e-9) w
    with
    | Some(threshold, negatives) ->
        w |> Array.map (fun value -> if value >= threshold then float w.Length / (1.0 + negatives) else 0.0)
    | None -> Array.zeroCreate w.Length

/// The e-BH cut-off: p/(αk) for the largest k with that many e-values at or above it.
let eValueCutOff (alpha: float) (e: float[]) : float option =
    Array.sortDescending e
    |> Array.mapi (fun index value -> value, float e.Length / (alpha * float (index + 1)) * (1.0 - 1e-12))
    |> Array.tryFindBack (fun (value, needed) -> value >= needed)
    |> Option.map snd

/// γ of Ren, Wei and Candès (2023): if a null variable's count of selections has a non-increasing distribution,
/// asking for `needed` of the draws multiplies the PFER of one draw by at most this.
let inflation (draws: int) (needed: int) : float =
    let mutable largest = 0.0

    for k in needed..draws do
        largest <- max largest (float (k - needed + 1) / float (k + 1) * 2.0 * float draws / float k)

    largest

/// How selection by frequency meets a PFER target.
type FrequencyRule =
    {
        /// The PFER of each draw, v.
        PerDraw: float
        /// How many draws must select a variable.
        Needed: int
    }

/// v = target/γ. A v below 1 would seldom reach the threshold, so a target below 1 keeps v = 1 and raises the threshold.
let frequencyRule (target: float) (threshold: float) (draws: int) : FrequencyRule =
    let asked = Math.Clamp(int (ceil (threshold * float draws - 1e-9)), 1, draws)

    let mutable needed = asked
    let mutable enough = if target < 1.0 then draws else asked

    // A bisection, since γ falls as more draws are needed.
    while needed < enough do
        let middle = (needed + enough) / 2
        if inflation draws middle <= target then enough <- middle else needed <- middle + 1

    let v = target / inflation draws needed
    { PerDraw = (if needed > asked then min 1.0 v else v); Needed = needed }
