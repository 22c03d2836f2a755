/// Terms that are too alike to tell apart, found from the predictors alone.
module internal KnockoffPipeline.Core.Collinear

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A variance inflation from which a variable and its knockoff are nearly the same.
let private inflationFrom = 25.0

/// The sets of nearly collinear terms, by their places. Each inflated column is joined to the one that explains most of it.
/// The Gram matrix is of the terms' columns without the fixed ones, and has so many degrees of freedom.
let sets (widths: int[]) (gram: float[][]) (freedom: int) : int list list =
    let owner = widths |> Array.mapi (fun place width -> Array.create width place) |> Array.concat
    let starts = Array.scan (+) 0 widths

    let basis =
        widths
        |> Array.mapi (fun k width -> Cholesky(Matrices.Block(gram, starts[k], width)).InverseUpper())
        |> Matrices.BlockDiagonal

    let correlation = Matrices.Congruence(gram, basis)
    // The ridge keeps exact copies finite.
    correlation |> Array.iteri (fun j column -> column[j] <- 1.0 + 1e-9)
    let isWide = freedom <= owner.Length
    let links = if isWide then correlation else Cholesky(correlation, 1e-15).Inverse()

    let partner (j: int) =
        Array.init owner.Length id
        |> Array.filter (fun i -> owner[i] <> owner[j])
        |> Array.maxBy (fun i -> abs (links[j][i]) / sqrt (links[i][i]))

    // Chance alone inflates variances by freedom/(freedom − p). With more columns than that, only pairs can be judged.
    let isInflated (j: int) =
        if isWide then
            1.0 - pown (links[j][partner j]) 2 < 1.0 / inflationFrom
        else
            links[j][j] > inflationFrom * float freedom / float (freedom - owner.Length)

    let merge (found: Set<int> list) (pair: Set<int>) =
        let touching, apart = found |> List.partition (Set.intersect pair >> Set.isEmpty >> not)
        apart @ [ Set.unionMany (pair :: touching) ]

    Array.init (if widths.Length > 1 then owner.Length else 0) id
    |> Array.filter isInflated
    |> Array.map (fun j -> set [ owner[j]; owner[partner j] ])
    |> Array.fold merge []
    |> List.map Set.toList

let private inflated (data: StratumData) : string list list =
    let fixedCount = data.FixedCount
    let gram = data.Sums.Value.Gram
    let partial = Matrices.PartialOut(gram, fixedCount)
    let freedom = data.Dimension - Cholesky(Matrices.Block(gram, 0, fixedCount)).Rank

    sets (data.Terms |> Array.map _.Width) (Matrices.Block(partial, 0, partial.Length - 1)) freedom
    |> List.map (List.map (fun place -> data.Terms[place].Name))

/// For `groups: auto`: the names of the terms to join in a stratum.
let find (context: RunContext) (data: StratumData) : string list list =
    if data.Stratum.IsWide then Wide.alike context data else inflated data

/// Makes one group of each set of terms, where the first of them stood.
let join (given: string list list) (data: StratumData) : StratumData =
    let names = List.toArray given

    let sets =
        dict
            [
                for place, own in Array.indexed names do
                    for name in own -> name, place
            ]

    let grouped (_, members: Term[]) =
        match sets.TryGetValue members[0].Name with
        | false, _ -> members[0]
        | true, place ->
            let own = names[place]

            let name =
                if data.Stratum.IsWide && own.Length > 3 then
                    Words.fill "{0} and {1} like it" [ own.Head; own.Length - 1 ]
                else
                    String.Join("+", own)

            { members[0] with
                Name = name
                Origin = name
                Kind = TermKind.Group
                Members =
                    [
                        for one in members do
                            if one.Kind = TermKind.Group then yield! one.Members else one.Origin
                    ]
                Shape = VariableKind.Numeric
                Given = VariableKind.Numeric
                HasSign = false
                IsMean = members |> Array.exists _.IsMean
                Columns = members |> Array.collect _.Columns
            }

    Strata.rearrange
        data.Adjust
        (data.Terms
         |> Array.groupBy (fun term -> if sets.ContainsKey term.Name then names[sets[term.Name]].Head else term.Name)
         |> Array.map grouped)
        data
