namespace KnockoffPipeline.Core

open System.Collections.Generic
open KnockoffPipeline.Model

/// One column of one stratum in the refit's model, apart from the completed data set that it is read from.
[<ReferenceEquality>]
type internal ModelTerm =
    {
        /// The stratum's place.
        Place: int
        Level: Level
        Term: Term
        Column: Coded
        Role: TermRole
        Reason: TermReason option
    }

    /// The label of the column before it was split. Only a cluster mean at the pooled level has another.
    member this.Source: string =
        match this.Column.Label.Substring(min this.Term.Name.Length this.Column.Label.Length) with
        | _ when this.Term.Name = this.Term.Origin -> this.Column.Label
        | rest when rest = "" || rest.StartsWith(": ", System.StringComparison.Ordinal) -> this.Term.Origin + rest
        | whole -> whole

    /// It alone as a term of a stratum, unless it does not vary in that completed data set.
    member this.In(stratum: StratumData) : Term option =
        Array.append stratum.Adjust stratum.Terms
        |> Array.filter (fun term -> term.Name = this.Term.Name)
        |> Array.collect _.Columns
        |> Array.tryFind (fun column -> column.Label = this.Column.Label)
        |> Option.map (fun column -> { this.Term with Columns = [| column |] })

/// Which of the selection's terms the refit holds.
module internal RefitTerms =
    /// The products that a term stands for. `groups: auto` may have joined several.
    let products (decomposed: Decomposed) (term: Term) : Recipe[] =
        decomposed.Recipes
        |> Array.filter (fun recipe ->
            recipe.Factors.IsSome
            && (recipe.Name = term.Origin || (term.Kind = TermKind.Group && List.contains recipe.Name term.Members)))

    let private reasonOf (term: Term) : TermReason option =
        match term.Purpose with
        | Purpose.Adjust -> None
        | Purpose.Time -> Some TermReason.Time
        | Purpose.Grouping -> Some TermReason.Grouping
        | Purpose.Carrier _ -> Some TermReason.Product
        | Purpose.Candidate -> Some TermReason.SetAside

    /// The columns of some products, at every level, also where they are members of a group.
    let private factors (decomposed: Decomposed) (needed: Recipe list) : (int * Term) list =
        let names =
            HashSet
                [
                    for product in needed do
                        for factor in [ fst product.Factors.Value; snd product.Factors.Value ] do
                            yield! factor.Name :: factor.Members
                ]

        [
            for place, stratum in List.indexed decomposed.Strata do
                for term in stratum.Terms do
                    if names.Contains term.Origin || (term.Kind = TermKind.Group && names.Overlaps term.Members) then
                        place, term
        ]

    /// A contextual level asks whether a mean's effect differs from the term's at the next level in. Leaving either out
    /// would set it to zero instead, so each brings the other.
    let private partners
        (decomposed: Decomposed)
        (judged: StratumData list)
        (place: int, term: Term)
        : (int * Term) list =
        [
            for outer, stratum in List.indexed judged do
                if
                    stratum.Stratum.Contextual
                    && stratum.Terms |> Array.exists (fun own -> own.IsMean && own.Name = term.Name)
                then
                    let inner = Strata.innerOf decomposed outer

                    for other in
                        [
                            if place = outer then
                                inner
                            elif place = inner then
                                outer
                        ] do
                        for own in judged[other].Terms |> Array.filter (fun own -> own.Name = term.Name) -> other, own
        ]

    /// The adjusters, the selected terms, and then those that these bring. Of aliased columns the later ones go.
    let choose (analysed: Analysed) : ModelTerm[] =
        let decomposed = analysed.Decomposed.Head
        let judged = analysed.Estimations |> List.map _.Regression.Value.Data

        let selected =
            [
                for place, stratum in List.indexed decomposed.Strata do
                    for level in analysed.Levels |> List.filter (fun level -> level.Name = stratum.Stratum.Level) do
                        let names = HashSet(level.Variables |> Seq.filter _.Selected |> Seq.map _.Name)
                        for term in stratum.Terms |> Array.filter (fun term -> names.Contains term.Name) -> place, term
            ]

        let held, seen = ResizeArray(), HashSet()

        let hold (role: TermRole) (reason: TermReason option) (place: int, term: Term) =
            if seen.Add((place, term.Name, term.Purpose.IsCarrier)) then
                held.Add((place, term, role, reason))

        let adjusting (isWanted: int -> Term -> bool) =
            for place, stratum in List.indexed judged do
                for term in Array.filter (isWanted place) stratum.Adjust do
                    hold TermRole.Adjust (reasonOf term) (place, term)

        adjusting (fun _ term -> not term.Purpose.IsCarrier)
        List.iter (hold TermRole.Selected None) selected

        factors decomposed (selected |> List.collect (snd >> products decomposed >> List.ofArray))
        |> List.iter (hold TermRole.Adjust (Some TermReason.Product))

        // Each round reaches one level further.
        for _ in judged.Tail do
            [
                for place, term, _, _ in held do
                    yield! partners decomposed judged (place, term)
            ]
            |> List.iter (hold TermRole.Adjust (Some TermReason.Contextual))

        let carried =
            [
                for place, term, _, _ in held do
                    for product in products decomposed term -> place, product.Name
            ]

        adjusting (fun place term -> term.Purpose.IsCarrier && List.contains (place, term.Name) carried)

        [|
            for place, term, role, reason in held do
                for column in term.Columns ->
                    {
                        Place = place
                        Level = decomposed.Strata[place].Stratum.Level
                        Term = term
                        Column = column
                        Role = role
                        Reason = reason
                    }
        |]
