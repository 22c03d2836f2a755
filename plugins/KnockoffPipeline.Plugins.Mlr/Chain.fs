namespace KnockoffPipeline.Plugins.Mlr

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// <summary>
/// A Gibbs sampler on the Gram matrix. Each variable has no effect with probability p₀. Otherwise a fair coin gives
/// the effect to it or to its knockoff, with coefficients N(0, gσ²) on the orthonormal columns. The priors are
/// p₀ ~ Beta(1, 1), g ~ InverseGamma(1, 5) and σ² ~ InverseGamma(1, s²), s² being a first estimate of σ².
/// </summary>
[<Sealed>]
type internal Chain(moments: Moments, random: Rng) =
    [<Literal>]
    let SlabScale = 5.0

    [<Literal>]
    let Absent = -1

    let gram = moments.Gram
    let p = moments.Products.Length / 2
    let variables = Seq.toArray moments.Variables

    // The floor keeps a perfect fit from dividing by zero.
    let firstNoise =
        let total = moments.ResponseSquares / float moments.DegreesOfFreedom
        max (moments.ResidualVariance.GetValueOrDefault total) (1e-12 * total)

    /// b: 2p coefficients, of which a variable and its knockoff never both have any.
    let coefficients: float[] = Array.zeroCreate (2 * p)

    /// [X, X̃]'(y − [X, X̃]b).
    let residual = moments.Products.AsSpan().ToArray()

    /// For each variable, the first column of the side that has the effect.
    let holder = Array.create variables.Length Absent

    /// For the variable in hand, the products of both sides with the residual that leaves it out.
    let partial: float[] = Array.zeroCreate (2 * p)

    let mutable noise = firstNoise
    let mutable slab = SlabScale
    let mutable nullShare = 0.5

    let assign (column: int) (value: float) : unit =
        Vectors.AddScaled(Span residual, coefficients[column] - value, ReadOnlySpan gram[column])
        coefficients[column] <- value

    /// Fills `partial` for one side and returns its sum of squares.
    let explained (side: int) (width: int) (held: int) : float =
        let mutable squares = 0.0

        for column in side .. side + width - 1 do
            let mutable product = residual[column]

            if held <> Absent then
                for other in held .. held + width - 1 do
                    product <- product + gram[other][column] * coefficients[other]

            partial[column] <- product
            squares <- squares + product * product

        squares

    let move (index: int) (side: int) (shrinkage: float) : unit =
        let held = holder[index]
        let width = variables[index].Width

        if held <> Absent && held <> side then
            for column in held .. held + width - 1 do
                assign column 0.0

        if side <> Absent then
            for column in side .. side + width - 1 do
                assign column (shrinkage * partial[column] + sqrt (shrinkage * noise) * random.NextNormal())

        holder[index] <- side

    /// Draws a variable's side and coefficients together, and returns P(original) − P(knockoff) given the rest.
    let update (index: int) (logPriorOdds: float) (logSpread: float) : float =
        let start = variables[index].Start
        let width = variables[index].Width
        let shrinkage = slab / (1.0 + slab)
        let original = explained start width holder[index]
        let knockoff = explained (p + start) width holder[index]

        // Going by the stronger side, not by the original, makes a swap mirror the whole chain.
        let originalLeads = if original = knockoff then random.NextCoin() else original > knockoff

        let perSquare = shrinkage / (2.0 * noise)
        let second = exp (-perSquare * abs (original - knockoff))

        let logOdds = logPriorOdds - float width * logSpread + perSquare * Math.Max(original, knockoff)

        let total = 1.0 + second + exp (Math.Min(-logOdds, 700.0))
        let pick = random.NextUniform() * total

        let side =
            if pick >= 1.0 + second then Absent
            elif (pick < 1.0) = originalLeads then start
            else p + start

        move index side shrinkage
        (if originalLeads then 1.0 - second else second - 1.0) / total

    let updatePriors () : unit =
        let mutable effects = 0.0
        let mutable columns = 0.0

        for index in 0 .. variables.Length - 1 do
            if holder[index] <> Absent then
                effects <- effects + 1.0
                columns <- columns + float variables[index].Width

        let b = ReadOnlySpan coefficients
        let size = Vectors.Dot(b, b)

        let fitted = Vectors.Dot(b, ReadOnlySpan moments.Products) + Vectors.Dot(b, ReadOnlySpan residual)

        let unexplained = Math.Max(moments.ResponseSquares - fitted, 0.0)
        let shape = 1.0 + (float moments.DegreesOfFreedom + columns) / 2.0
        noise <- (firstNoise + (unexplained + size / slab) / 2.0) / random.NextGamma shape
        slab <- (SlabScale + size / (2.0 * noise)) / random.NextGamma(1.0 + columns / 2.0)
        let nulls = random.NextGamma(1.0 + float variables.Length - effects)
        nullShare <- nulls / (nulls + random.NextGamma(1.0 + effects))

    /// Updates everything once, and adds to each variable's total its P(original) − P(knockoff) times the weight.
    member _.Sweep(totals: float[], weight: float) : unit =
        let logPriorOdds = log ((1.0 - nullShare) / (2.0 * nullShare))
        let logSpread = log (1.0 + slab) / 2.0

        for index in 0 .. variables.Length - 1 do
            totals[index] <- totals[index] + weight * update index logPriorOdds logSpread

        updatePriors ()
